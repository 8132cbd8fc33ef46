import { hexToBytes as bytes } from '@noble/hashes/utils.js';
import { describe, expect, test } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { flow, partialLedger, verify } from '../../../src/systems/flow/index.js';
import { compactLeaf, fold } from '../../../src/systems/flow/kernel.js';
import { encodeBatch } from '../../reference/flow.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { type Cases, generatedEntries, goCases, goTrees, vectorCases } from './cases.js';

const engine = inlineEngine();
const orNull = (hex: string) => (hex ? bytes(hex) : null);
const { root, batch, registers, nextRoot } = goTrees.at(-1);
const keyOf = ({ owner, key }: any) => ({ owner, key });

async function run({ reads, writes }: Cases) {
  for (const { claim, value } of reads)
    expect(await verify(claim, { engine })).toEqual({ value: orNull(value) });
  for (const { claim, changes, root } of writes) {
    expect(toHex((await (await partialLedger(claim, { engine })).set(changes)).root)).toBe(root);
  }
}

test('agrees with flow-go on values, absences and next roots', () => run(goCases()));

describe.skipIf(!hasVectors)('public vectors', () => {
  test('proofs, paths, empty hashes and tries', () => run(vectorCases()));

  test('compact leaves', async () => {
    for (const { path, value, height, hash } of vector('flow/hashes.json').compactLeaves) {
      expect(toHex((await compactLeaf(engine, bytes(path), bytes(value), 256 - height)).hash)).toBe(hash);
    }
  });

  test('every generated trie', async () => {
    const { generatedTries } = vector('flow/hashes.json');
    const entries = generatedEntries(generatedTries.at(-1).pairs);
    const leaves = await Promise.all(
      entries.map(([path, value]) => compactLeaf(engine, bytes(path), bytes(value), 256)),
    );
    const order = entries.map((_, i) => i).sort((a, b) => (entries[a][0] < entries[b][0] ? -1 : 1));
    for (const { pairs, root } of generatedTries) {
      expect(
        toHex(
          await fold(
            engine,
            order.filter((i) => i < pairs).map((i) => leaves[i]),
          ),
        ),
      ).toBe(root);
    }
  }, 30_000);
});

describe('a partial ledger', () => {
  test.each(goTrees)('merges separate proofs and writes one by one ($size registers)', async (tree) => {
    const proof = encodeBatch(tree.registers.map(({ proof }: any) => bytes(proof)));
    const first = await partialLedger({ root: tree.root, proof }, { engine });
    let ledger = first;
    for (const { path, next, value } of tree.registers) {
      ledger = await ledger.set([[{ path }, orNull(next)]]);
      expect([first.get({ path }), ledger.get({ path })]).toEqual([orNull(value), orNull(next)]);
    }
    expect(toHex(ledger.root)).toBe(tree.nextRoot);
  });

  test('lists the missing keys, and stays usable', async () => {
    const ledger = await partialLedger({ root, proof: batch }, { engine });
    const missingKeys = ['01', '02'].map((key) => ({ owner: '', key }));
    const keys = [keyOf(registers[0]), ...missingKeys];
    const error = { code: 'INCOMPLETE_PROOF', details: { reason: 'MISSING_KEYS', missingKeys } };
    await expect((async () => ledger.getMany(keys))()).rejects.toMatchObject(error);
    await expect(ledger.set(keys.map((key) => [key, '01']))).rejects.toMatchObject(error);
    expect(toHex((await ledger.set(registers.map((each: any) => [keyOf(each), each.next]))).root)).toBe(
      nextRoot,
    );
  });
});

test('address zero is the empty owner', async () => {
  const { key, proof, value } = registers.find(({ owner, value }: any) => !owner && value);
  expect(await verify({ root, proof, key: { owner: '00'.repeat(8), key } }, { engine })).toEqual({
    value: bytes(value),
  });
});

test('a client passes over a function that sends the proof of another key', async () => {
  const fetchProof = [
    () => registers[0].proof,
    ({ key }: any) => ({ proof: registers.find(({ path }: any) => path === toHex(key.path)).proof }),
  ];
  const client = createClient({ system: flow({ fetchProof }), trust: pinned({ root }), engine });
  const { values } = await client.getMany(registers.map(keyOf));
  expect(values).toEqual(registers.map(({ value }: any) => orNull(value)));
  await client.close();
});
