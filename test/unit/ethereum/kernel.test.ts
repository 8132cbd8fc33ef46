import { describe, expect, test } from 'vitest';
import { concat } from '../../../src/common/bytes.js';
import { hashAll, proveAccount } from '../../../src/systems/ethereum/kernel.js';
import { encodeRlp, type RlpItem } from '../../../src/systems/ethereum/rlp.js';
import { bytes, engine, hex, keccak, outcome, refusalOf } from './kernel-support.js';

const NONE = bytes('');
const HASH = keccak(NONE);
const LEFT_OUT = 'INCOMPLETE_PROOF KEY_LEFT_OUT';
const branch = (items: Record<number, RlpItem>, length = 17) =>
  encodeRlp(Array.from({ length }, (_, i) => items[i] ?? NONE));
const short = (packed: string, item: RlpItem) => encodeRlp([bytes(packed), item]);

test('Keccak-256 agrees with @noble/hashes at every length up to three blocks', async () => {
  const messages = Array.from({ length: 410 }, (_, n) => Uint8Array.from({ length: n }, (_, i) => n + 7 * i));
  expect(hex(await hashAll(engine, messages))).toBe(hex(concat(...messages.map(keccak))));
});

describe('an extension, a branch and a leaf', () => {
  const leaf = short('2034', HASH);
  const fork = branch({ 2: keccak(leaf), 5: [bytes('20'), bytes('07')], 6: HASH });
  const top = short('11', keccak(fork));
  const all = [top, fork, leaf];

  test.each([
    ['a leaf', '1234', all, hex(HASH)],
    ['an embedded leaf', '15', [top, fork], '0x07'],
    ['an embedded leaf, also listed', '15', [top, fork, short('20', bytes('07'))], '0x07'],
    ['a forged copy of an embedded leaf', '15', [top, fork, short('20', bytes('08'))], '0x07'],
    ['an empty branch slot', '1334', [top, fork], 'absent'],
    ['a leaf that diverges', '1235', all, 'absent'],
    ['a path that ends before the leaf does', '12', all, 'absent'],
    ['a path that goes on past the leaf', '123400', all, 'absent'],
    ['an extension that diverges', '2234', [top], 'absent'],
    ['no nodes', '1234', [], LEFT_OUT],
    ['a proof cut after the extension', '1234', [top], LEFT_OUT],
    ['a proof cut after the branch', '1234', [top, fork], LEFT_OUT],
    ['the root left out', '1234', [fork, leaf], 'INVALID_PROOF ROOT_MISMATCH'],
    ['the empty trie as a proof', '1234', [bytes('80')], 'INVALID_PROOF ROOT_MISMATCH'],
    ['a level skipped', '1234', [top, leaf], 'INVALID_PROOF HASH_MISMATCH'],
    ['a changed value', '1234', [top, fork, short('2034', keccak(HASH))], 'INVALID_PROOF HASH_MISMATCH'],
    ['the leaf of a neighbour', '1634', all, 'INVALID_PROOF HASH_MISMATCH'],
  ])('%s', async (_, path, nodes, expected) => {
    expect(await outcome(keccak(top), bytes(path), nodes)).toBe(expected);
  });
});

test.each([
  ['no bytes', NONE, 'BAD_RLP'],
  ['a trailing byte', bytes('c4 822012 07 00'), 'BAD_RLP'],
  ['a list cut short', bytes('c5 822012 07'), 'BAD_RLP'],
  ['an item that overruns its list', bytes('c5 822012 8207'), 'BAD_RLP'],
  ['a wrapped small byte', bytes('c5 822012 8107'), 'BAD_RLP'],
  ['a short length in the long form', bytes('f804 822012 07'), 'BAD_RLP'],
  ['a length with a leading zero', bytes(`f90038 822012 b4${'07'.repeat(52)}`), 'BAD_RLP'],
  ['a length of 2^32 - 1', bytes('fb ffffffff'), 'BAD_RLP'],
  ['a length that wraps around 2^32', bytes(`fc0100000038 822012 b4${'07'.repeat(52)}`), 'BAD_RLP'],
  ['a string', encodeRlp(HASH), 'BAD_NODE'],
  ...[0, 1, 3, 16, 18].map((count) => [`${count} items`, branch({}, count), 'BAD_NODE'] as const),
  ['a 31-byte reference off the path', branch({ 9: HASH.subarray(1) }), 'BAD_NODE'],
  ['an embedded node of 32 bytes', branch({ 1: [bytes('32'), HASH.subarray(3)] }), 'BAD_NODE'],
  ['a list as a branch value', branch({ 16: [] }), 'BAD_NODE'],
  ['no packed path', short('', HASH), 'BAD_NODE'],
  ['unknown path flags', short('6012', HASH), 'BAD_NODE'],
  ['padding that is not zero', short('2112', HASH), 'BAD_NODE'],
  ['an extension of no nibbles', short('00', HASH), 'BAD_NODE'],
  ['an extension to nothing', short('11', NONE), 'BAD_NODE'],
  ['a leaf with no value', short('2012', NONE), 'BAD_NODE'],
  ['a list as a leaf value', short('2012', [HASH]), 'BAD_NODE'],
])('refuses a node with the right hash and %s', async (_, node, reason) => {
  expect(await outcome(keccak(node), bytes('12'), [node])).toBe(`INVALID_PROOF ${reason}`);
});

describe('what leaves hold', () => {
  const [address, slot] = [new Uint8Array(20), new Uint8Array(32)];
  const leafOf = (key: Uint8Array, item: RlpItem) =>
    encodeRlp([concat(bytes('20'), keccak(key)), encodeRlp(item)]);
  function prove(fields: (storageRoot: Uint8Array) => RlpItem, word: RlpItem = bytes('01')) {
    const stored = leafOf(slot, word);
    const account = leafOf(address, fields(keccak(stored)));
    return proveAccount(engine, keccak(account), address, [account], [{ slot, proof: [stored] }]);
  }

  test('the largest integers', async () => {
    const most = bytes('ff'.repeat(32));
    expect(await prove((root) => [most.subarray(24), most, root, HASH], most)).toMatchObject({
      value: { nonce: 2n ** 64n - 1n, balance: 2n ** 256n - 1n, codeHash: HASH },
      storage: [2n ** 256n - 1n],
    });
  });

  test.each<[string, RlpItem]>([
    ['a string', HASH],
    ['three fields', [NONE, NONE, HASH]],
    ['five fields', [NONE, NONE, HASH, HASH, NONE]],
    ['a padded nonce', [bytes('00'), NONE, HASH, HASH]],
    ['a balance of 33 bytes', [NONE, bytes('01'.repeat(33)), HASH, HASH]],
    ['no storage root', [NONE, NONE, NONE, HASH]],
  ])('refuses an account with %s', async (_, item) => {
    expect(await prove(() => item).catch(refusalOf)).toBe('INVALID_PROOF BAD_ACCOUNT');
  });

  test.each<[string, RlpItem]>([
    ['a leading zero', bytes('0001')],
    ['33 bytes', bytes('01'.repeat(33))],
    ['a list', []],
  ])('refuses a slot with %s', async (_, word) => {
    const refused = prove((root) => [NONE, NONE, root, HASH], word);
    expect(await refused.catch(refusalOf)).toBe('INVALID_PROOF BAD_SLOT');
  });
});
