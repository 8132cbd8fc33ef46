// The tables test single operations. Each case is wrapped in a whole proof and spec, which is all that we take.
import { sha256 } from '@noble/hashes/sha2.js';
import { describe, expect, test } from 'vitest';
import { concat, NO_BYTES, utf8 } from '../../../src/common/bytes.js';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { verifyIcs23 } from '../../../src/systems/cosmos/verify.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { absence, bytes, climb, existence, outcome, rootOf, sized, specWith } from './ics23-support.js';

const engine = inlineEngine();
const check = (root: any, key: any, proof: Uint8Array, spec: any) =>
  outcome(verifyIcs23({ root, key, proof, spec }, { engine }));

function revive(value: any, name = ''): any {
  if (Array.isArray(value)) return value.map((item) => revive(item));
  if (/^(key|value|prefix|suffix|empty_child|child|expected)$/i.test(name))
    return new Uint8Array(Buffer.from(value ?? '', 'base64'));
  if (typeof value !== 'object' || !value) return value;
  const camel = (key: string) => key.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [camel(key), revive(item, key)]));
}
const table = (name: string) =>
  Object.entries<any>(revive(vector(`cosmos/ics23/tables/Test${name}Data.json`)));
const specOf = (leafSpec: any) => ({ ...specWith({}), leafSpec });
const [key, value] = [bytes(5), bytes(6)];
const ANY_ROOT = new Uint8Array(32).fill(1);

describe.skipIf(!hasVectors)('ICS-23 tables', () => {
  test('CheckAgainstSpec', async () => {
    const answers = [];
    for (const [, { Proof, Spec }] of table('CheckAgainstSpec')) {
      const answer = await check(Proof.leaf ? rootOf(Proof) : ANY_ROOT, Proof.key, existence(Proof), Spec);
      answers.push(answer);
    }
    expect(answers).toEqual([
      // The table accepts this one, but its second step has no sibling, which fits no tree.
      'INVALID_PROOF STEP_PREFIX_LENGTH',
      utf8('bar'),
      'INVALID_PROOF NO_LEAF',
      'INVALID_PROOF TOO_SHALLOW',
      'LIMIT_EXCEEDED TOO_DEEP',
      'INVALID_PROOF STEP_HASH',
      'INVALID_PROOF STEP_PREFIX_LENGTH',
      'INVALID_PROOF STEP_HASH',
    ]);
  });

  test('CheckLeaf: every spec has no hash, or SHA-512', async () => {
    for (const [name, { Leaf, Spec }] of table('CheckLeaf')) {
      expect(await check(ANY_ROOT, key, existence({ key, value, leaf: Leaf }), specOf(Spec)), name).toBe(
        'UNSUPPORTED',
      );
    }
  });

  test('DoHash, as the prehash of a value', async () => {
    for (const [name, { HashOp, Preimage, PreImage, ExpectedHash }] of table('DoHash')) {
      const leaf = { hash: 1, prehashValue: HashOp };
      const value = utf8(Preimage ?? PreImage);
      const root = sha256(concat(key, Buffer.from(ExpectedHash, 'hex')));
      expect(await check(root, key, existence({ key, value, leaf }), specOf(leaf)), name).toEqual(
        [1, 6].includes(HashOp) ? value : 'UNSUPPORTED',
      );
    }
  });

  test('LeafOp: a spec that does not fix where the key ends is refused', async () => {
    for (const [name, { Op, Key, Value, Expected, IsErr }] of table('LeafOp')) {
      const answer = await check(
        IsErr ? ANY_ROOT : Expected,
        Key,
        existence({ key: Key, value: Value, leaf: Op }),
        specOf(Op),
      );
      expect(answer, name).toEqual(Op.length ? Value : 'INVALID_INPUT');
    }
  });

  test('ExistenceProof', async () => {
    const answers = [];
    for (const [, { Proof, Expected, IsErr }] of table('ExistenceProof')) {
      const spec = specOf(Proof.leaf ?? { hash: 1, length: 1 });
      answers.push(await check(IsErr ? ANY_ROOT : Expected, Proof.key, existence(Proof), spec));
    }
    // The third has a step without a sibling, which fits no tree.
    expect(answers).toEqual([
      'INVALID_PROOF NO_LEAF',
      'INVALID_INPUT',
      'INVALID_PROOF STEP_PREFIX_LENGTH',
      utf8('some longer text'),
    ]);
  });

  test('EmptyBranch', async () => {
    for (const [name, { Op, Spec, IsLeft, IsRight }] of table('EmptyBranch')) {
      const leaf = Spec.leafSpec;
      const parts = [key, sha256(value)].map((part) => (leaf.length ? sized(part) : part));
      const root = climb(sha256(concat(leaf.prefix, ...parts)), [Op]);
      const only = { key, value, leaf, path: [Op] };
      // The table asks about the sibling's side alone: the other side is an edge anyway.
      const isFirstChild = Boolean(Op.suffix);
      expect(await check(root, NO_BYTES, absence(undefined, only), Spec), name).toBe(
        IsLeft || isFirstChild ? null : 'INVALID_PROOF NOT_LEFTMOST',
      );
      expect(await check(root, bytes(9), absence(only), Spec), name).toBe(
        IsRight || !isFirstChild ? null : 'INVALID_PROOF NOT_RIGHTMOST',
      );
    }
  });
});
