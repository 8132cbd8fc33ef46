import { encode } from 'cborg';
import { expect, test } from 'vitest';
import { concat, NO_BYTES } from '../../../src/common/bytes.js';
import { proveGet } from '../../../src/devnet/oasis/prover.js';
import { MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { verify } from '../../../src/systems/oasis/verify.js';
import { hex, unhex } from '../../interop/support/oasis-wire.js';
import { engine } from './kernel-support.js';

const [key, value] = [unhex('abcd'), unhex('0102')];
const tree = MkvsTree.from([
  [key, value],
  [unhex('ab'), NO_BYTES],
]);
const { root } = tree;
const decoded = proveGet(tree, key);
const proof = encode(decoded);
const inHex = { entries: decoded.entries.map((entry) => entry && hex(entry)), untrusted_root: hex(root) };
const check = (changes: object) => verify({ root, key, proof, ...changes }, { engine });

test.each(
  Object.entries({
    bytes: {},
    hex: { root: hex(root), key: 'abcd', proof: hex(proof) },
    'hex with 0x, in upper case': { root: `0x${hex(root)}`, key: '0XABCD' },
    'wrapped and padded hex': { proof: ` ${hex(proof).replace(/.{60}/g, '$&\r\n')}\n` },
    Buffers: { root: Buffer.from(root), key: Buffer.from(key), proof: Buffer.from(proof) },
    'a view into a larger array': { proof: concat(key, proof, key).subarray(2, -2) },
    'a whole reply': { proof: encode({ proof: decoded }) },
    'a decoded proof': { proof: decoded },
    'a decoded reply': { proof: { proof: decoded } },
    'decoded version 1': { proof: proveGet(tree, key, { version: 1 }) },
    'a bigint version': { proof: { ...proveGet(tree, key, { version: 1 }), v: 1n } },
    'JSON with hex': { proof: inHex },
    'fields in another order': {
      proof: encode({ untrusted_root: root, entries: decoded.entries, v: 0 }, { mapSorter: () => 0 }),
    },
  }),
)('accepts %s', async (_, changes) => {
  expect(await check(changes)).toEqual({ value });
});

test('an empty value is not an absence', async () => {
  expect(await check({ key: 'ab' })).toEqual({ value: NO_BYTES });
  for (const absent of ['', 'ac', new Uint8Array(8191)])
    expect(await check({ key: absent })).toEqual({ value: null });
});

test.each([
  [{ root: undefined }, 'root must be a Uint8Array or hex, not undefined'],
  [{ root: hex(root).slice(2) }, 'root must be 32 bytes long, not 31'],
  [{ key: 'key 0' }, 'key "key 0" is not hex'],
  [{ key: 'abc' }, 'key has an odd number of hex digits'],
  [{ key: new Uint8Array(8192) }, 'at most 8191 bytes'],
  [{ proof: null }, 'proof must be a Uint8Array or hex, not null'],
  [{ proof: decoded.entries }, 'proof must be a Uint8Array or hex, not an array'],
  [{ proof: Uint8Array.from(proof).buffer }, 'new Uint8Array(buffer)'],
  [{ proof: Promise.resolve(proof) }, 'await'],
])('names the bad input %#', async (changes, words) => {
  await expect(check(changes)).rejects.toMatchObject({
    code: 'INVALID_INPUT',
    message: expect.stringContaining(words),
  });
});

test('a missing claim rejects, and does not throw', async () => {
  await expect(verify(undefined as never, { engine })).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

test.each([
  {},
  { proof: null },
  { ...decoded, entries: null },
  { ...decoded, entries: [5] },
  { ...decoded, v: 0.5 },
])('a decoded proof of the wrong shape is malformed %#', async (shape) => {
  await expect(check({ proof: shape })).rejects.toMatchObject({
    code: 'INVALID_PROOF',
    details: { reason: 'MALFORMED' },
  });
});

test('a proof over 64 MiB is refused unread', async () => {
  await expect(check({ proof: new Uint8Array(64 << 20) })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    details: { reason: 'TOO_LARGE' },
  });
});

test('inputs are read at the call and left as they were, and the value is a copy', async () => {
  const mine = Uint8Array.from(proof);
  const pending = check({ proof: mine });
  expect(hex(mine)).toBe(hex(proof));
  mine.fill(0);
  const found = await pending;
  await check({ key: 'ab' });
  expect(new Uint8Array(found.value!.buffer)).toEqual(value);
});

test('an aborted signal rejects with its reason', async () => {
  const reason = new Error('stop');
  await expect(verify({ root, key, proof }, { engine, signal: AbortSignal.abort(reason) })).rejects.toBe(
    reason,
  );
});
