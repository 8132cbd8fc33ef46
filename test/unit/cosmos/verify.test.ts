import { sha256 } from '@noble/hashes/sha2.js';
import { expect, test } from 'vitest';
import { NO_BYTES, toHex, utf8 } from '../../../src/common/bytes.js';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { checkStoreProof } from '../../../src/systems/cosmos/kernel.js';
import { verify, verifyIcs23 } from '../../../src/systems/cosmos/verify.js';
import { absence, buildTree, bytes, outcome, specWith } from './ics23-support.js';

const engine = inlineEngine();
const entries = [
  { key: bytes(2), value: bytes(7) },
  { key: bytes(4), value: NO_BYTES },
];
const bank = buildTree('iavl', entries);
const stores = buildTree(
  'tendermint',
  Object.entries({ bank: bank.root, empty: sha256(NO_BYTES), memory: NO_BYTES }).map(([name, value]) => ({
    key: utf8(name),
    value,
  })),
);
const base64 = (data: Uint8Array) => Buffer.from(data).toString('base64');
const key = bytes(2);
const keyOp = { type: 'ics23:iavl', key, data: bank.prove(key).proof };
const storeOp = (name: string) => ({
  type: 'ics23:simple',
  key: utf8(name),
  data: stores.prove(utf8(name)).proof,
});
const ops = [keyOp, storeOp('bank')];
const check = (changes: object) =>
  outcome(verify({ root: stores.root, store: 'bank', key, proof: { ops }, ...changes }, { engine }));
const noNeighbours = (store: string) => ({ store, proof: [{ ...keyOp, data: absence() }, storeOp(store)] });

test.each<[string, object, unknown]>([
  ['bytes', {}, bytes(7)],
  [
    'hex and base64',
    {
      root: toHex(stores.root),
      key: '0x02',
      proof: { ops: ops.map((op) => ({ ...op, key: base64(op.key), data: base64(op.data) })) },
    },
    bytes(7),
  ],
  ['an empty store', noNeighbours('empty'), null],
  ['a full store passed off as empty', noNeighbours('bank'), 'INVALID_PROOF NO_NEIGHBOUR'],
  ['a store that commits to nothing', noNeighbours('memory'), 'INVALID_PROOF STORE_ROOT'],
  ['a store that is not there', noNeighbours('gov'), 'INVALID_PROOF NO_STORE'],
  [
    "another store's proof under this name",
    {
      proof: [
        { ...keyOp, data: absence() },
        { ...storeOp('empty'), key: utf8('bank') },
      ],
    },
    'INCOMPLETE_PROOF OTHER_KEY',
  ],
  [
    "another store's root",
    { store: 'empty', proof: [keyOp, storeOp('empty')] },
    'INVALID_PROOF ROOT_MISMATCH',
  ],
  ['another app hash', { root: bank.root }, 'INVALID_PROOF ROOT_MISMATCH'],
  ['another key', { key: '03' }, 'INVALID_PROOF OP_KEY'],
  ['another store', { store: 'acc' }, 'INVALID_PROOF OP_KEY'],
  ['one op', { proof: [keyOp] }, 'INVALID_PROOF OP_COUNT'],
  ['three ops', { proof: [...ops, keyOp] }, 'INVALID_PROOF OP_COUNT'],
  ['swapped ops', { proof: ops.toReversed() }, 'INVALID_PROOF OP_TYPE'],
  ['no ops', { proof: null }, 'INVALID_PROOF MALFORMED'],
  ['bad base64', { proof: [{ ...keyOp, data: '!' }, ops[1]] }, 'INVALID_PROOF MALFORMED'],
  ['a legacy op', { proof: [{ ...keyOp, type: 'iavl:v' }, ops[1]] }, 'UNSUPPORTED'],
  ['a short root', { root: '00' }, 'INVALID_INPUT'],
  ['no store', { store: '' }, 'INVALID_INPUT'],
  ['bare proof bytes', { proof: keyOp.data }, 'INVALID_INPUT'],
  ['a promise', { proof: Promise.resolve(ops) }, 'INVALID_INPUT'],
])('verify, given %s', async (_, changes, expected) => {
  expect(await check(changes)).toEqual(expected);
});

test.each([
  [1, { value: null, right: entries[0] }],
  [3, { value: null, left: entries[0], right: entries[1] }],
  [4, { value: NO_BYTES }],
  [5, { value: null, left: entries[1] }],
])('key %i comes with its proven neighbours', async (byte, expected) => {
  const { proof } = bank.prove(bytes(byte));
  expect(
    await checkStoreProof(engine, stores.root, utf8('bank'), bytes(byte), proof, ops[1].data),
  ).toStrictEqual(expected);
});

test.each<[string, any, string]>([
  ['an unknown name', 'jmt', 'INVALID_INPUT'],
  ['nothing', undefined, 'INVALID_INPUT'],
  ['no parts', {}, 'INVALID_INPUT'],
  ['room for a sibling in the prefix', specWith({}, { maxPrefixLength: 33 }), 'INVALID_INPUT'],
  ['a repeated branch', specWith({}, { childOrder: [0, 0] }), 'INVALID_INPUT'],
  ['children smaller than a hash', specWith({}, { childSize: 20 }), 'INVALID_INPUT'],
  ['a short empty child', specWith({}, { emptyChild: '00' }), 'INVALID_INPUT'],
  ['RLP lengths', specWith({ length: 2 }), 'UNSUPPORTED'],
  ['Keccak-256', specWith({}, { hash: 3 }), 'UNSUPPORTED'],
  ['a great depth', specWith({}, {}, { maxDepth: 1025 }), 'UNSUPPORTED'],
])('a spec with %s is refused', async (_, spec, code) => {
  expect(await outcome(verifyIcs23({ root: bank.root, key, proof: keyOp.data, spec }, { engine }))).toBe(
    code,
  );
});
