import { hexToBytes as bytes } from '@noble/hashes/utils.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concat, toHex } from '../../../src/common/bytes.js';
import { inlineEngine } from '../../../src/index.js';
import { partialLedger, verify } from '../../../src/systems/flow/index.js';
import {
  encodeBatch,
  encodeProof,
  integer,
  proofFields,
  referenceVerify,
  rootOf,
  sized,
} from '../../reference/flow.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { goTrees } from './cases.js';

const engine = inlineEngine();
const filled = (byte: number, length = 32) => new Uint8Array(length).fill(byte);
const [path, value, siblings] = [filled(0x5a), bytes('2a'), [filled(1), null, filled(2)]];
const root = rootOf(path, value, siblings);
const fields = proofFields(path, value, siblings);
const good = encodeProof(fields);
const edited = (change: Partial<typeof fields>) => encodeProof({ ...fields, ...change });
const payload = (hex: string) => edited({ payload: sized(8, bytes(hex)) });
const VALUE = '00000000000000012a';
const forged = encodeProof(proofFields(path, bytes('2b'), siblings));

test.each([
  ['version 1', 'VERSION', concat(bytes('0001'), good.subarray(2))],
  ['a payload in place of a proof', 'TYPE', concat(bytes('000006'), good.subarray(3))],
  ['no bytes', 'TRUNCATED', bytes('')],
  ['a cut proof', 'TRUNCATED', good.subarray(0, -1)],
  ['a length of 2^63', 'TRUNCATED', edited({ payload: bytes('8000000000000000') })],
  [
    'a length that fits only in its low 32 bits',
    'TRUNCATED',
    edited({ payload: concat(bytes('00000001'), fields.payload.subarray(4)) }),
  ],
  ['a version 1 payload', 'TRUNCATED', payload('00000000000000012a')],
  ['a byte after the proof', 'TRAILING_BYTES', concat(good, bytes('00'))],
  ['a byte after the batch', 'TRAILING_BYTES', concat(encodeBatch([good]), bytes('00'))],
  ['a byte after a member', 'TRAILING_BYTES', encodeBatch([concat(good, bytes('00'))])],
  ['a byte after the value', 'TRAILING_BYTES', payload(`00000000${VALUE}00`)],
  ['a byte after the key', 'TRAILING_BYTES', payload(`00000003000000${VALUE}`)],
  ['a clear inclusion flag', 'INCLUSION_FLAG', edited({ inclusion: bytes('00') })],
  ['low bits in the inclusion byte', 'INCLUSION_FLAG', edited({ inclusion: bytes('81') })],
  ['too few flags', 'SHORT_FLAGS', edited({ flags: bytes('00') })],
  ['a flag at `steps`', 'STRAY_FLAG', edited({ flags: bytes('01b0') })],
  ['a spare interim', 'INTERIM_COUNT', edited({ flags: bytes('0180') })],
  ['a missing interim', 'INTERIM_COUNT', edited({ flags: bytes('01e0') })],
  ['a short path', 'HASH_LENGTH', edited({ path: sized(2, filled(0x5a, 31)) })],
  ['a short interim', 'HASH_LENGTH', edited({ interims: concat(bytes('02'), sized(2, filled(1, 31))) })],
  ['another value', 'ROOT_MISMATCH', forged],
  ['a value passed off as absent', 'ROOT_MISMATCH', encodeProof(proofFields(path, bytes(''), siblings))],
])('refuses %s', async (_, reason, proof) => {
  const error = { code: 'INVALID_PROOF', details: { reason } };
  await expect(verify({ root, path, proof }, { engine })).rejects.toMatchObject(error);
  await expect(partialLedger({ root, proof }, { engine })).rejects.toMatchObject(error);
  expect(await verify({ root, path, proof: good }, { engine })).toEqual({ value });
});

test.each([
  ['a proof for another key', good],
  ['a batch for other keys', encodeBatch([good])],
  ['an empty batch', encodeBatch([])],
])('%s decides nothing', async (_, proof) => {
  await expect(verify({ root, path: filled(0x5b), proof }, { engine })).rejects.toMatchObject({
    code: 'INCOMPLETE_PROOF',
    details: { reason: 'KEY_NOT_COVERED' },
  });
});

test('bounds the count of a batch', async () => {
  const proof = concat(integer(3, 8), integer(4, 65_537));
  await expect(verify({ root, path, proof }, { engine })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    details: { reason: 'TOO_MANY_PROOFS' },
  });
});

test.each([
  ['repeats a path', forged],
  [
    'stops on a node that another passes through',
    encodeProof(proofFields(filled(0x5b), value, siblings.slice(0, 1))),
  ],
])('a partial ledger refuses a false member that %s', async (_, member) => {
  for (const members of [
    [good, member],
    [member, good],
    [good, good, member],
  ]) {
    await expect(partialLedger({ root, proof: encodeBatch(members) }, { engine })).rejects.toMatchObject({
      code: 'INVALID_PROOF',
      details: { reason: 'ROOT_MISMATCH' },
    });
  }
});

test.each([
  {},
  { path, key: [] },
  { path: '00' },
  { key: 'ab' },
  { key: { owner: '01', key: '' } },
  { key: [{ type: 65_536, value: '' }] },
  { path, pathVersion: 2 },
])('refuses the input %#', async (input: any) => {
  await expect(verify({ root, proof: good, ...input }, { engine })).rejects.toMatchObject({
    code: 'INVALID_INPUT',
  });
});

test('agrees with the reference on any branch', () =>
  fc.assert(
    fc.asyncProperty(
      fc.uint8Array({ minLength: 32, maxLength: 32 }),
      fc.uint8Array({ maxLength: 300, size: 'max' }),
      fc.array(fc.option(fc.nat(255).map((byte) => filled(byte))), { maxLength: 255, size: 'max' }),
      async (path, value, siblings) => {
        const [root, proof] = [
          rootOf(path, value, siblings),
          encodeProof(proofFields(path, value, siblings)),
        ];
        expect(await verify({ root, path, proof }, { engine })).toEqual(referenceVerify(root, path, proof));
      },
    ),
    { numRuns: 40 },
  ));

test('no mutation gives a wrong answer or a trap', () => {
  const tree = goTrees.at(-1);
  return fc.assert(
    fc.asyncProperty(
      fc.constantFrom<any>(...tree.registers),
      fc.boolean(),
      anyByteEdits,
      async ({ path, proof, value }, batch, edits) => {
        const claim = { root: tree.root, path, proof: mutate(bytes(batch ? tree.batch : proof), edits) };
        const ledger = partialLedger(claim, { engine }).then((opened) => ({ value: opened.get({ path }) }));
        for (const outcome of await Promise.allSettled([verify(claim, { engine }), ledger])) {
          if (outcome.status === 'fulfilled') expect(toHex(outcome.value.value ?? bytes(''))).toBe(value);
          else expect(['INVALID_PROOF', 'INCOMPLETE_PROOF', 'LIMIT_EXCEEDED']).toContain(outcome.reason.code);
        }
      },
    ),
    { numRuns: 500 },
  );
}, 30_000);
