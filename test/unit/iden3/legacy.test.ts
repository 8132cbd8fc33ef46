import { describe, expect, it } from 'vitest';
import { toElement } from '../../../src/systems/iden3/field.js';
import { poseidon } from '../../../src/systems/iden3/poseidon.js';
import { P, makeLegacyHash, referenceTree } from '../../reference/iden3.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { check, engine, outcome, present } from './verify-support.js';

const variant = 'v0.0.8';
const hash = (inputs: any[]) => poseidon(inputs, { engine, variant });
const reference = makeLegacyHash();
const leafOf = async (entry: any[]) => [await hash(entry.slice(0, 4)), await hash(entry.slice(4))] as const;

describe.skipIf(!hasVectors)('published vectors', () => {
  const cases = (kind: string) => {
    const found = vector('iden3/legacy-v0.0.8.json').cases.filter((one: any) => one.kind === kind);
    expect(found).not.toHaveLength(0);
    return found;
  };

  it('hashes entries', async () => {
    for (const { entry, hIndex, hValue } of cases('entry')) {
      expect(await leafOf(entry)).toEqual([toElement(hIndex, 'hIndex'), toElement(hValue, 'hValue')]);
    }
  });

  it('verifies every entry under the roots', async () => {
    for (const { entries, entriesHex, root } of cases('root')) {
      const all: any[][] =
        entries ?? entriesHex.map((hex: string) => hex.match(/\w{64}/g)!.map((one) => `0x${one}`));
      const leaves = await Promise.all(all.map(leafOf));
      const { prove } = referenceTree(leaves, reference);
      for (const [key, value] of leaves)
        expect(await check({ root, key, value, proof: prove(key), variant })).toBe(value);
    }
  });

  it('verifies proofs by hIndex and by entry, but not as the current variant', async () => {
    for (const { root, entry, hIndex, hValue, existence, proofHex: proof } of cases('proof')) {
      const expected = existence ? toElement(hValue, 'hValue') : null;
      expect(await check({ root, key: hIndex, value: hValue, proof, variant })).toBe(expected);
      expect(await check({ root, key: entry, proof: `0x${proof}`, variant })).toBe(expected);
      expect(await outcome({ root, key: hIndex, value: hValue, proof })).toBe('INVALID_PROOF ROOT_MISMATCH');
    }
  });
});

it('equals the plain rounds on 1 to 6 inputs, and takes no more', async () => {
  for (let count = 1; count <= 6; count++) {
    for (const edge of [0n, 1n, P - 1n, 2n ** 253n - 1n]) {
      expect(await hash(Array(count).fill(edge))).toBe(reference(Array(count).fill(edge)));
    }
  }
  await expect(hash(Array(7).fill(0))).rejects.toThrow(/1 to 6 inputs/);
});

it('refuses a current proof, even one just verified', async () => {
  expect(await check(present)).toBe(11n);
  expect(await outcome({ ...present, variant })).toBe('INVALID_PROOF ROOT_MISMATCH');
});
