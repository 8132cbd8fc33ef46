import { sha256, sha512_256 } from '@noble/hashes/sha2.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concat, NO_BYTES } from '../../../src/common/bytes.js';
import { messageField } from '../../../src/common/protobuf-writer.js';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { verifyIcs23 } from '../../../src/systems/cosmos/verify.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import {
  absence,
  buildTree,
  bytes,
  climb,
  existence,
  innerOp,
  outcome,
  rootOf,
  sized,
  specWith,
  TENDERMINT,
  zigzags,
} from './ics23-support.js';

const engine = inlineEngine();
const check = (root: Uint8Array, key: Uint8Array, proof: Uint8Array, spec: any = 'iavl') =>
  outcome(verifyIcs23({ root, key, proof, spec }, { engine }));

// Keys 10, 20 .. 80. Key 40 has an empty value.
const entries = Array.from({ length: 8 }, (_, i) => ({
  key: bytes(10 * i + 10),
  value: i === 3 ? NO_BYTES : bytes(i),
}));
const [iavl, simple] = [buildTree('iavl', entries), buildTree('tendermint', entries)];
const { at } = iavl;
const first = at(0);
const filler = (length: number) => new Uint8Array(length).fill(7);
const ask = (key: number, proof: Uint8Array) => check(iavl.root, bytes(key), proof);
const batch = (...proofs: Uint8Array[]) => messageField(3, ...proofs.map((proof) => messageField(1, proof)));
const compressed = (...indexes: number[]) =>
  messageField(
    4,
    messageField(1, existence({ ...first, indexes: bytes(...indexes) })),
    ...first.path.map((step: any) => innerOp(2, step)),
  );

// These hash to the root that they are checked against, so only the rule in question can refuse them.
const onOwnRoot = (proof: any, spec?: any) => check(rootOf(proof), proof.key, existence(proof), spec);
const withLeaf = (changes: object) => onOwnRoot({ ...first, leaf: { ...first.leaf, ...changes } });
const withStep = (changes: object, base = first, spec?: any) =>
  onOwnRoot({ ...base, path: [{ ...base.path[0], ...changes }] }, spec);
const head = (...numbers: number[]) => concat(zigzags(...numbers), bytes(32));

test.each<[string, string, () => Promise<unknown>]>([
  ['no bytes', 'MALFORMED', () => ask(10, NO_BYTES)],
  ['a cut proof', 'MALFORMED', () => ask(10, existence(first).subarray(0, -1))],
  ['an unknown field', 'MALFORMED', () => ask(10, concat(existence(first), bytes(0x28, 1)))],
  ['a repeated proof', 'MALFORMED', () => ask(10, concat(existence(first), existence(first)))],
  ['two kinds at once', 'MALFORMED', () => ask(10, concat(existence(first), absence(first)))],
  ['a padded varint', 'MALFORMED', () => ask(10, bytes(0x12, 0x80, 0))],
  ['a huge length', 'MALFORMED', () => ask(10, bytes(0x12, 255, 255, 255, 255, 15))],
  ['an empty batch', 'MALFORMED', () => ask(10, batch())],
  ['a batch in a batch', 'MALFORMED', () => ask(10, batch(batch(existence(first))))],
  ['an index past the table', 'STEP_INDEX', () => ask(10, compressed(0, 1, 3))],
  ['a changed value', 'ROOT_MISMATCH', () => ask(10, existence({ ...first, value: bytes(9) }))],
  ['no leaf', 'NO_LEAF', () => ask(10, existence({ ...first, leaf: undefined }))],
  ['an empty key', 'EMPTY_KEY', () => onOwnRoot({ ...first, key: NO_BYTES })],
  ['another leaf hash', 'LEAF_OPERATION', () => withLeaf({ hash: 6 })],
  ['a hashed key', 'LEAF_OPERATION', () => withLeaf({ prehashKey: 1 })],
  ['an unhashed value', 'LEAF_OPERATION', () => withLeaf({ prehashValue: 0 })],
  ['no lengths', 'LEAF_OPERATION', () => withLeaf({ length: 0 })],
  ['a leaf of height 1', 'LEAF_PREFIX', () => withLeaf({ prefix: zigzags(1, 1, 1) })],
  ['a leaf of size 2', 'LEAF_PREFIX', () => withLeaf({ prefix: zigzags(0, 2, 1) })],
  ['a leaf of negative version', 'LEAF_PREFIX', () => withLeaf({ prefix: zigzags(0, 1, -1) })],
  ['bytes after the version', 'LEAF_PREFIX', () => withLeaf({ prefix: zigzags(0, 1, 1, 1) })],
  [
    'a prefix that swallows the start of a key',
    'LEAF_PREFIX',
    () => {
      const real = { ...simple.at(0), key: bytes(9, 1, 5) };
      const forged = { ...real, key: bytes(5), leaf: { ...real.leaf, prefix: bytes(0, 3, 9) } };
      expect(rootOf(forged)).toEqual(rootOf(real));
      return onOwnRoot(forged, 'tendermint');
    },
  ],
  [
    'a key of the wrong fixed length',
    'LEAF_LENGTH',
    () => onOwnRoot({ ...simple.at(0), leaf: { ...simple.at(0).leaf, length: 7 } }, specWith({ length: 7 })),
  ],
  ['another step hash', 'STEP_HASH', () => withStep({ hash: 6 })],
  ['a step that begins as a leaf', 'LEAF_AS_STEP', () => withStep({ prefix: head(0, 1, 1) })],
  ['a short prefix', 'STEP_PREFIX_LENGTH', () => withStep({ prefix: bytes(2, 4, 2) })],
  ['a long prefix', 'STEP_PREFIX_LENGTH', () => withStep({ prefix: filler(46), suffix: NO_BYTES })],
  ['no sibling', 'STEP_PREFIX_LENGTH', () => withStep({ suffix: NO_BYTES })],
  ['siblings on both sides', 'STEP_PREFIX_LENGTH', () => withStep({ prefix: at(1).path[0].prefix })],
  ['part of a sibling', 'STEP_SUFFIX', () => withStep({ suffix: filler(32) })],
  ['two siblings on the right', 'STEP_SUFFIX', () => withStep({ suffix: filler(66) })],
  [
    'a height below the level',
    'STEP_PREFIX',
    () => onOwnRoot({ ...first, path: [first.path[0], first.path[0]] }),
  ],
  ['a negative size', 'STEP_PREFIX', () => withStep({ prefix: head(1, -2, 1) })],
  ['a negative version', 'STEP_PREFIX', () => withStep({ prefix: head(1, 2, -1) })],
  ['bytes left over in a step', 'STEP_PREFIX', () => withStep({ prefix: head(1, 2, 1, 1) })],
  [
    'the same under a copy of the IAVL spec',
    'STEP_PREFIX',
    () =>
      withStep(
        { prefix: head(1, 2, 1, 1) },
        first,
        specWith({}, { childSize: 33, minPrefixLength: 4, maxPrefixLength: 12 }),
      ),
  ],
  [
    'a tendermint step without 01',
    'STEP_PREFIX',
    () => withStep({ prefix: bytes(2) }, simple.at(0), 'tendermint'),
  ],
  ['too few steps', 'TOO_SHALLOW', () => onOwnRoot(simple.at(0), { ...TENDERMINT, minDepth: 4 })],
  ['no neighbour', 'NO_NEIGHBOUR', () => ask(10, absence())],
  [
    'a left neighbour from another tree',
    'ROOT_MISMATCH',
    () => ask(15, absence({ ...first, value: bytes(9) }, at(1))),
  ],
  [
    'a right neighbour from another tree',
    'ROOT_MISMATCH',
    () => ask(15, absence(first, { ...at(1), value: bytes(9) })),
  ],
  ['a hidden first key', 'NOT_LEFTMOST', () => ask(10, absence(undefined, at(1)))],
  ['a hidden last key', 'NOT_RIGHTMOST', () => ask(80, absence(at(6)))],
  ['a key hidden left of the fork', 'NOT_ADJACENT', () => ask(40, absence(at(2), at(4)))],
  ['a key hidden right of the fork', 'NOT_ADJACENT', () => ask(50, absence(at(3), at(5)))],
  ['swapped neighbours', 'NOT_ADJACENT', () => ask(15, absence(at(1), first))],
  ['paths that run out', 'NOT_ADJACENT', () => ask(15, absence(first, first))],
])('%s is invalid: %s', async (_, reason, run) => {
  expect(await run()).toBe(`INVALID_PROOF ${reason}`);
  expect(await ask(10, compressed(0, 1, 2))).toEqual(bytes(0));
});

test.each([
  ['another key', 'OTHER_KEY', 20, existence(first)],
  ['a batch of other keys', 'OTHER_KEY', 30, batch(existence(first), existence(at(1)))],
  ['the left neighbour itself', 'OTHER_GAP', 10, absence(first, at(1), bytes(10))],
  ['the right neighbour itself', 'OTHER_GAP', 20, absence(first, at(1), bytes(20))],
  ['another gap that names the key', 'OTHER_GAP', 30, absence(first, at(1), bytes(30))],
])('a proof of %s is incomplete: %s', async (_, reason, key, proof) => {
  expect(await ask(key, proof)).toBe(`INCOMPLETE_PROOF ${reason}`);
});

test('a path has at most 128 steps, unless the spec says otherwise', async () => {
  const deep = (length: number) => ({ ...simple.at(0), path: Array(length).fill(simple.at(0).path[0]) });
  expect(await onOwnRoot(deep(128), 'tendermint')).toEqual(bytes(0));
  expect(await onOwnRoot(deep(129), 'tendermint')).toBe('LIMIT_EXCEEDED TOO_DEEP');
  expect(await onOwnRoot(deep(1024), { ...TENDERMINT, maxDepth: 1024 })).toEqual(bytes(0));
});

test('an empty value is present, and serves as a neighbour', async () => {
  expect(await ask(40, existence(at(3)))).toEqual(NO_BYTES);
  expect(await ask(45, batch(existence(first), absence(at(3), at(4))))).toBeNull();
});

test.each([
  [1, sha256],
  [6, sha512_256],
] as const)('hash %i agrees with @noble/hashes at every padding', async (id, hash) => {
  const spec = specWith({ hash: id, prehashValue: id }, { hash: id });
  for (const length of [...Array(260).keys(), 200_000]) {
    const leaf = { hash: id, prehashValue: id, length: 1, prefix: bytes(0) };
    const proof = {
      key: filler(length + 1),
      value: filler(length),
      leaf,
      path: [{ ...simple.at(0).path[0], hash: id }],
    };
    const value = await check(rootOf(proof, hash as any), proof.key, existence(proof), spec);
    expect(Buffer.compare(value as Uint8Array, proof.value)).toBe(0);
  }
});

test('three children in another order, with empty ones', async () => {
  const [childOrder, emptyChild] = [[2, 0, 1], new Uint8Array(32)];
  const spec = specWith({}, { childOrder, emptyChild });
  for (let filled = 1; filled < 8; filled++) {
    const has = (branch: number) => (filled >> branch) & 1;
    const hashes = childOrder.map((branch) =>
      has(branch) ? rootOf({ ...simple.at(branch), path: [] }) : emptyChild,
    );
    const root = sha256(concat(bytes(1), ...hashes));
    const child = (branch: number) => {
      const position = childOrder.indexOf(branch);
      const step = {
        hash: 1,
        prefix: concat(bytes(1), ...hashes.slice(0, position)),
        suffix: concat(...hashes.slice(position + 1)),
      };
      return position < 0 ? undefined : { ...simple.at(branch), path: [step] };
    };
    const ends = [-1, ...[0, 1, 2].filter(has), 3];
    for (const [i, left] of ends.entries()) {
      for (const right of ends.slice(i + 1)) {
        const answer = await check(root, bytes(10 * left + 15), absence(child(left), child(right)), spec);
        expect(answer === null).toBe(right === ends[i + 1]);
      }
    }
  }
});

test('a node cannot pass for a leaf when the leaf prefix is longer than its own', async () => {
  const leaf = { ...simple.at(0).leaf, prefix: bytes(1, 7) };
  const step = { hash: 1, prefix: concat(bytes(1), filler(32)) };
  const root = climb(sha256(concat(leaf.prefix, sized(first.key), sized(sha256(first.value)))), [step]);
  const proof = existence({ ...first, leaf, path: [step] });
  expect(await check(root, first.key, proof, specWith({ prefix: '0107' }))).toBe(
    'INVALID_PROOF LEAF_AS_STEP',
  );
});

const anyKey = fc.uint8Array({ minLength: 1, maxLength: 3, max: 3 });
const anyCase = fc.record({
  spec: fc.constantFrom('iavl', 'tendermint'),
  entries: fc.uniqueArray(fc.record({ key: anyKey, value: fc.uint8Array({ maxLength: 3 }) }), {
    minLength: 1,
    maxLength: 16,
    selector: ({ key }) => `${key}`,
  }),
  key: anyKey,
});
const REFUSAL = /^(INVALID_PROOF|INCOMPLETE_PROOF|LIMIT_EXCEEDED) [A-Z_]+$/;

test('honest proofs hold, and no edit or choice of neighbours gives a wrong answer', () =>
  fc.assert(
    fc.asyncProperty(
      anyCase,
      fc.array(anyByteEdits, { minLength: 5 }),
      fc.nat(16),
      fc.nat(16),
      async ({ spec, entries, key }, edits, i, j) => {
        const tree = buildTree(spec, entries);
        const { value, proof } = tree.prove(key);
        const spliced = absence(tree.at(i), tree.at(j));
        const forms = [proof, batch(existence(tree.at(0)), proof)];
        for (const honest of forms) expect(await check(tree.root, key, honest, spec)).toEqual(value);
        for (const forged of [spliced, ...edits.map((edit, n) => mutate(forms[n % 2], edit))]) {
          const answer = await check(tree.root, key, forged, spec);
          if (typeof answer === 'string') expect(answer).toMatch(REFUSAL);
          else expect(answer).toEqual(value);
        }
      },
    ),
    { numRuns: 200 },
  ));

test('no edit of a compressed proof gives a wrong answer', () =>
  fc.assert(
    fc.asyncProperty(anyByteEdits, async (edits) => {
      const answer = await ask(10, mutate(compressed(0, 1, 2), edits));
      if (typeof answer === 'string') expect(answer).toMatch(REFUSAL);
      else expect(answer).toEqual(bytes(0));
    }),
    { numRuns: 500 },
  ));
