import { expect, test } from 'vitest';
import { firstPage } from '../../../src/systems/moeingads/scan.js';

const key = (byte: number) => Uint8Array.of(byte);
const guards = { start: key(0), end: key(255) };

test.each([
  ['itself', 5, 'does not lie after'],
  ['an earlier key', 3, 'does not lie after'],
  ['an absent key', 7, 'proven absent'],
])('a range is not complete at an entry that names %s as the next', async (_, next, message) => {
  const linkAt = async () => ({ key: key(5), value: key(1), nextKey: key(next) });
  for (const range of [
    { start: Uint8Array.of(5, 0), end: undefined, reverse: false, limit: Infinity },
    { start: key(5), end: key(9), reverse: true, limit: Infinity },
  ]) {
    await expect(firstPage(linkAt, guards, range)).rejects.toMatchObject({
      code: 'INVALID_PROOF',
      message: expect.stringContaining(message),
    });
  }
});
