import { hexToBytes } from '@noble/hashes/utils.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasCode } from '../../../src/common/errors.js';
import { decodeHiddenChain } from '../../../src/systems/keybase/hidden-chain.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import { hasVectors, vector } from '../../support/vectors.js';

const HASH = '01020304'.repeat(8);
const team = (seqno: string, chain = '11') => `019181${chain}83a168c420${HASH}a173${seqno}a17411`;

test.skipIf(!hasVectors)("reads the values that Keybase's codec wrote", () => {
  const values = vector('keybase/derived-encodings.json').cases.filter(({ what }: any) =>
    what.startsWith('value'),
  );
  expect(values.map(({ bytes }: any) => decodeHiddenChain(bytes))).toEqual([
    null,
    { seqno: 2n, linkHash: hexToBytes(HASH), chainType: 0 },
  ]);
  for (const { value, to } of vector('keybase/derived-extensions.json').cases)
    expect(decodeHiddenChain(value)).toMatchObject({ seqno: BigInt(to + 1), chainType: 17 });
});

test('keeps every digit of a seqno', () => {
  expect(decodeHiddenChain(team('cf7fffffffffffffff'))?.seqno).toBe(2n ** 63n - 1n);
});

test.each([null, '00c0', '019180', '0191c0', team('02', '10')])('%s has no hidden chain', (value) => {
  expect(decodeHiddenChain(value)).toBeNull();
});

test.each([
  '',
  '00',
  '0001',
  '7fa161',
  '0190',
  '0191d6ff00000000',
  '01918111c0',
  team('ff'),
  `${team('02')}00`,
  undefined,
])('%s is refused, not read as no chain', (value) => {
  expect(() => decodeHiddenChain(value as string)).toThrow(
    expect.objectContaining({ code: 'INVALID_INPUT' }),
  );
});

test('an edited value gives a whole tail, none, or a typed error', () =>
  fc.assert(
    fc.property(anyByteEdits, (edits) => {
      try {
        const tail = decodeHiddenChain(mutate(hexToBytes(team('02')), edits));
        return tail === null || (tail.linkHash.length === 32 && tail.seqno >= 0n);
      } catch (error) {
        return hasCode(error, 'INVALID_INPUT');
      }
    }),
    { numRuns: 1000 },
  ));
