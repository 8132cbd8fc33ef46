import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concat, utf8 } from '../../../src/common/bytes.js';
import { decodeRlp, encodeRlp, type RlpItem } from '../../../src/systems/ethereum/rlp.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { bytes, hex, keccak, outcome, refusalOf } from './kernel-support.js';

const BAD_RLP = 'INVALID_PROOF BAD_RLP';

function reencoded(encoded: Uint8Array) {
  try {
    return hex(encodeRlp(decodeRlp(encoded)));
  } catch (error) {
    return refusalOf(error);
  }
}

function toItem(input: any): RlpItem {
  if (Array.isArray(input)) return input.map(toItem);
  if (typeof input === 'string' && !input.startsWith('#')) return utf8(input);
  const digits = BigInt(String(input).replace('#', '')).toString(16).replace(/^0$/, '');
  return bytes(digits.length % 2 ? `0${digits}` : digits);
}

describe.skipIf(!hasVectors)('ethereum/tests', () => {
  const cases = (name: string) => Object.entries<any>(vector(`ethereum/rlp/${name}.json`));

  test('valid items encode and decode, and the kernel finds their RLP sound', async () => {
    expect(cases('rlptest').length).toBeGreaterThan(20);
    for (const [name, { in: input, out }] of cases('rlptest')) {
      expect(hex(encodeRlp(toItem(input))), name).toBe(out);
      expect(decodeRlp(bytes(out)), name).toEqual(toItem(input));
      expect(await outcome(keccak(bytes(out)), bytes(''), [bytes(out)]), name).not.toBe(BAD_RLP);
    }
  });

  test('both readers refuse every invalid item', async () => {
    expect(cases('invalidRLPTest')).toHaveLength(20);
    for (const [name, { out }] of cases('invalidRLPTest')) {
      expect(reencoded(bytes(out)), name).toBe(BAD_RLP);
      // Its fault is inside a list that stands where a path should, so the kernel stops sooner.
      const refusal = name === 'randomRLP' ? 'INVALID_PROOF BAD_NODE' : BAD_RLP;
      expect(await outcome(keccak(bytes(out)), bytes(''), [bytes(out)]), name).toBe(refusal);
    }
  });
});

test('an item has one encoding', () => {
  const string = fc.uint8Array({ maxLength: 300, size: 'max' });
  const anyItem = fc.array(fc.oneof(string, fc.array(fc.uint8Array())), { maxLength: 4 });
  fc.assert(
    fc.property(anyItem, anyByteEdits, (item, edits) => {
      expect(decodeRlp(encodeRlp(item))).toEqual(item);
      const edited = mutate(encodeRlp(item), edits);
      expect([hex(edited), BAD_RLP]).toContain(reencoded(edited));
    }),
    { numRuns: 300 },
  );
});

test('refuses trailing bytes and deep nesting', () => {
  const nested = (depth: number): RlpItem => (depth > 1 ? [nested(depth - 1)] : []);
  expect(decodeRlp(encodeRlp(nested(64)))).toEqual(nested(64));
  expect(reencoded(encodeRlp(nested(65)))).toBe(BAD_RLP);
  expect(reencoded(concat(encodeRlp([]), bytes('00')))).toBe(BAD_RLP);
});
