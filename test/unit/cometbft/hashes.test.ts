import { sha256 } from '@noble/hashes/sha2.js';
import { expect, it } from 'vitest';
import { encodeTime } from '../../../src/cometbft/encoding.js';
import { merkleRoot, rootFromAunts } from '../../../src/cometbft/merkle.js';
import { concat, toHex } from '../../../src/common/bytes.js';

// RFC 6962's recursive definitions; the product works level by level.
const split = (count: number) => 2 ** Math.ceil(Math.log2(count) - 1);
function root(items: Uint8Array[]): Uint8Array {
  if (items.length === 1) return sha256(concat(Uint8Array.of(0), items[0]));
  const k = split(items.length);
  return sha256(concat(Uint8Array.of(1), root(items.slice(0, k)), root(items.slice(k))));
}
function path(items: Uint8Array[], at: number): Uint8Array[] {
  if (items.length === 1) return [];
  const k = split(items.length);
  const [left, right] = [items.slice(0, k), items.slice(k)];
  return at < k ? [...path(left, at), root(right)] : [...path(right, at - k), root(left)];
}
const itemsOf = (length: number) => Array.from({ length }, (_, i) => Uint8Array.of(i));

it('hashes the empty tree', () => expect(merkleRoot([])).toEqual(sha256(new Uint8Array())));

it('agrees with RFC 6962 at every place of trees up to 20 items', () => {
  for (let total = 1; total <= 20; total++) {
    const items = itemsOf(total);
    const expected = root(items);
    expect(merkleRoot(items)).toEqual(expected);
    for (const [at, item] of items.entries()) {
      const aunts = path(items, at);
      expect(rootFromAunts(item, at, total, aunts)).toEqual(expected);
      expect(rootFromAunts(item, at + 1, total, aunts)).not.toEqual(expected);
      expect(rootFromAunts(Uint8Array.of(99), at, total, aunts)).not.toEqual(expected);
    }
  }
});

it('gives no root for aunts that do not fit their place', () => {
  const items = itemsOf(5);
  const aunts = path(items, 0);
  for (const wrong of [aunts.slice(1), [...aunts, aunts[0]], aunts.with(0, new Uint8Array(31))]) {
    expect(rootFromAunts(items[0], 0, 5, wrong)).toBeUndefined();
  }
  for (const [at, total] of [
    [-1, 5],
    [5, 5],
    [0, 0],
  ])
    expect(rootFromAunts(items[0], at, total, aunts)).toBeUndefined();
});

it('counts nanoseconds forwards before 1970', () => {
  expect(toHex(encodeTime(-999_999_999n))).toBe('08ffffffffffffffffff011001');
});
