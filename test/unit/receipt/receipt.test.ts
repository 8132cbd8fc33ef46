import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { toBytes } from '../../../src/common/input.js';
import { MerklightError } from '../../../src/index.js';
import { verifyReceipt } from '../../../src/receipt/index.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { SYSTEMS, engine, openCase } from './cases.js';

// Written by the first release. Mend the code when one fails to open, never the file.
const textOf = (name: string) =>
  readFileSync(new URL(`../../fixtures/receipts/1/${name}.json`, import.meta.url), 'utf8');
const fileOf = (name: string) => JSON.parse(textOf(name));
const EXPECTED = fileOf('expected');

const spell = (_: string, value: unknown) =>
  value instanceof Uint8Array ? toHex(value) : typeof value === 'bigint' ? String(value) : value;
const check = async (name: string, file: any = textOf(name), claim: object = {}) =>
  JSON.parse(
    JSON.stringify(await verifyReceipt(file, { ...EXPECTED[name].claim, ...claim }, { engine }), spell),
  );
const refused = (result: Promise<unknown>, code: string, reason?: string) =>
  expect(result).rejects.toMatchObject({ code, ...(reason && { details: { reason } }) });

describe.each(SYSTEMS)('%s', (name) => {
  const { claim, entries } = EXPECTED[name];

  test('a receipt proves what the client read, and cached keys need no request', async () => {
    const { client, keys, claim, parseKey, close } = await openCase(name);
    onTestFinished(close);
    const text = await client.receipt([...keys, keys[0]]);
    const { requests } = client.stats();
    const { values, head } = await client.getMany([...keys, keys[0]]);
    expect(values[0]).not.toBeNull();
    expect(values[1]).toBeNull();
    expect(await verifyReceipt(text, claim, { engine })).toEqual({
      system: name,
      entries: [...keys, keys[0]].map((key, i) => ({ key: parseKey(key), value: values[i] })),
    });
    expect(await client.at(head).receipt([...keys, keys[0]])).toBe(text);
    expect(requests).toBeGreaterThan(0);
    expect(client.stats().requests).toBe(requests);
    await refused(client.receipt([]), 'INVALID_INPUT');
    await refused(client.receipt(Array(4097).fill(keys[0])), 'LIMIT_EXCEEDED');
  });

  test('version 1 opens, whatever its unproven fields say', async () => {
    expect(await check(name, `\ufeff${textOf(name)}`)).toEqual({ system: name, entries });
    const file = { ...fileOf(name), unproven: { root: '00', height: '9' } };
    for (const entry of file.entries) entry.value = '0xbad0';
    expect(await check(name, file)).toEqual({ system: name, entries });
  });

  test('a wrong root, or none', async () => {
    const root = claim.root.slice(0, -1) + (claim.root.endsWith('1') ? '2' : '1');
    await refused(check(name, undefined, { root }), 'INVALID_PROOF');
    await refused(check(name, undefined, { root: undefined }), 'INVALID_INPUT');
  });

  test('relabelled as another system', async () => {
    for (const system of SYSTEMS.filter((other) => other !== name)) {
      const file = { ...fileOf(name), system };
      await refused(check(name, file), 'INVALID_PROOF', 'OTHER_SYSTEM');
      await expect(check(name, file, { system })).rejects.toBeInstanceOf(MerklightError);
    }
  });

  async function neverWrong(file: object, expected: unknown) {
    let result;
    try {
      result = await check(name, file);
    } catch (error) {
      return expect(error).toBeInstanceOf(MerklightError);
    }
    expect(result.entries).toEqual([expected]);
  }

  test('no edit of a proof, and no other key’s proof, gives another answer', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.nat(), fc.nat(), anyByteEdits, async (index, other, part, edits) => {
        const file = fileOf(name);
        const at = index % entries.length;
        const { key, proof } = file.entries[at];
        await neverWrong(
          { ...file, entries: [{ key, proof: file.entries[other % entries.length].proof }] },
          entries[at],
        );
        const edited = proof.map((hex: string, i: number) =>
          i === part % proof.length ? `0x${toHex(mutate(toBytes(hex, 'part'), edits))}` : hex,
        );
        await neverWrong({ ...file, entries: [{ key, proof: edited }] }, entries[at]);
      }),
    ));

  test('any JSON in the place of a proof or a key gives a typed error or the truth', () =>
    fc.assert(
      fc.asyncProperty(fc.jsonValue(), async (junk) => {
        const file = fileOf(name);
        await neverWrong({ ...file, entries: [{ ...file.entries[0], proof: junk }] }, entries[0]);
        await neverWrong({ ...file, entries: [{ ...file.entries[0], key: { junk } }] }, entries[0]);
      }),
      { numRuns: 30 },
    ));
});

test('the checker must name the system', async () => {
  for (const name of SYSTEMS) await refused(check(name, undefined, { system: undefined }), 'INVALID_INPUT');
  await refused(check('oasis', undefined, { system: 'constructor' }), 'INVALID_INPUT');
});

test('parameters come from the checker', async () => {
  await refused(check('iden3', undefined, { tree: undefined }), 'INVALID_INPUT');
  await refused(check('iden3', undefined, { tree: 'revocations' }), 'INVALID_PROOF', 'ROOT_MISMATCH');
  await refused(check('flow', undefined, { pathVersion: 0 }), 'INVALID_PROOF', 'MALFORMED');
  await refused(check('keybase', undefined, { config: { keyLength: 32 } }), 'INVALID_PROOF');
  await refused(check('unitrie', undefined, { arity: undefined }), 'INVALID_INPUT');
  await refused(check('unitrie', undefined, { keyLength: undefined }), 'INCOMPLETE_PROOF');
  await refused(check('moeingads', undefined, { guards: { start: '00', end: '01' } }), 'INVALID_PROOF');
  await refused(check('oasis', undefined, { tree: 'claims' }), 'INVALID_INPUT');
});

test('an iden3 state is not a tree, but its tree’s root is', async () => {
  const file = fileOf('iden3');
  const root = file.entries[0].proof[2].slice(0, 66);
  for (const { proof } of file.entries) proof[2] = '0x';
  await refused(check('iden3', file), 'INVALID_PROOF', 'MALFORMED');
  await refused(check('iden3', file, { tree: undefined }), 'INVALID_PROOF', 'ROOT_MISMATCH');
  expect((await check('iden3', file, { tree: undefined, root })).entries).toEqual(EXPECTED.iden3.entries);
});

test('files that are no receipt, or too large', async () => {
  const file = fileOf('oasis');
  const edited = (fields: object) => check('oasis', { ...file, ...fields });
  await refused(check('oasis', textOf('oasis').slice(0, -9)), 'INVALID_INPUT');
  await refused(edited({ format: 'other' }), 'INVALID_INPUT');
  await refused(edited({ version: 2 }), 'UNSUPPORTED');
  await refused(edited({ system: 'constructor' }), 'INVALID_PROOF', 'OTHER_SYSTEM');
  await refused(edited({ entries: [] }), 'INVALID_PROOF', 'MALFORMED');
  await refused(edited({ entries: Array(4097).fill(file.entries[0]) }), 'LIMIT_EXCEEDED');
  await refused(
    edited({ entries: [{ key: '01', proof: [`0x${'00'.repeat(2 ** 24 + 1)}`] }] }),
    'LIMIT_EXCEEDED',
  );
  await refused(check('oasis', '['.repeat(2 ** 21)), 'LIMIT_EXCEEDED');
});
