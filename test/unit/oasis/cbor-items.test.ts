import { encode } from 'cborg';
import { expect, test } from 'vitest';
import { hasMoreItems } from '../../../src/systems/oasis/cbor-items.js';

test('an integer past 2^53 counts as one item', () => {
  const cbor = encode([2n ** 64n - 1n]);
  expect([hasMoreItems(cbor, 1), hasMoreItems(cbor, 2)]).toEqual([true, false]);
});
