import { describe, expect, it } from 'vitest';
import { encodeProof, parseProof } from '../../../src/systems/iden3/proof.js';
import { P, currentHash, fold, referenceTree } from '../../reference/iden3.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { bytesOf, check, emptySlot, otherLeaf, outcome, present, root } from './verify-support.js';

describe.skipIf(!hasVectors)('published vectors', () => {
  const cases = (name: string) => vector(`iden3/${name}.json`).cases;

  it('verifies every leaf under the roots', async () => {
    for (const { leaves, root, rootHex } of cases('smt-roots')) {
      const tree = referenceTree(leaves.map((leaf: string[]) => leaf.map(BigInt)));
      expect(tree.root).toBe(BigInt(root));
      for (const [key, value] of leaves) {
        expect(await check({ root: `0x${rootHex}`, key, value, proof: tree.prove(BigInt(key)) })).toBe(
          BigInt(value),
        );
      }
    }
  });

  it('verifies binary proofs, and encodes them back from JSON', async () => {
    for (const { root, key, value, existence, proofHex } of cases('smt-binary-proofs')) {
      expect(await check({ root, key, value, proof: proofHex })).toBe(existence ? BigInt(value) : null);
      expect(Buffer.from(encodeProof(encodeProof(proofHex, 'json'))).toString('hex')).toBe(proofHex);
    }
  });

  it('verifies JSON proofs', async () => {
    for (const claim of cases('smt-json-proofs'))
      expect(await check(claim)).toBe(claim.value && BigInt(claim.value));
  });

  it("verifies the contract's tuples, named or positional", async () => {
    for (const tuple of cases('contract-proofs')) {
      const { root, existence, siblings, index, value, auxExistence, auxIndex, auxValue } = tuple;
      for (const proof of [
        tuple,
        [root, existence, siblings, index, value, auxExistence, auxIndex, auxValue],
      ]) {
        expect(await check({ root, key: index, proof })).toBe(existence ? BigInt(value) : null);
      }
    }
  });
});

it('proves presence and both kinds of absence', async () => {
  expect([otherLeaf.proof.node_aux?.key, emptySlot.proof.node_aux]).toEqual([1n, undefined]);
  expect(await Promise.all([present, otherLeaf, emptySlot].map(check))).toEqual([11n, null, null]);
  expect(await check({ ...otherLeaf, value: 11n })).toBeNull();
  expect(await check({ root: 0, key: 1, proof: { existence: false, siblings: [] } })).toBeNull();
});

it('verifies at the greatest depth', async () => {
  const tree = referenceTree([
    [0n, 1n],
    [2n ** 239n, 2n],
  ]);
  expect(await check({ root: tree.root, key: 0n, value: 1n, proof: tree.prove(0n) })).toBe(1n);
});

it('takes no unused slot of the memo for a hash', async () => {
  const proof = { existence: false, siblings: [1n] };
  expect(await outcome({ root: 0n, key: 0n, proof })).toBe('INVALID_PROOF ROOT_MISMATCH');
  // These differ only in bits that do not choose the slot.
  for (const sibling of [1n, 1n + 2n ** 200n]) {
    for (const key of [0n, 1n]) {
      expect(
        await check({ root: fold(0n, key, [sibling]), key, proof: { ...proof, siblings: [sibling] } }),
      ).toBeNull();
    }
  }
});

const { siblings } = present.proof;
const withProof = (claim: any, fields: object) => ({ ...claim, proof: { ...claim.proof, ...fields } });
const absentBy = (key: bigint, value: bigint) =>
  withProof(present, { existence: false, node_aux: { key, value } });
const tuple = {
  ...present.proof,
  root,
  index: 1n,
  value: 11n,
  auxExistence: false,
  auxIndex: 0n,
  auxValue: 0n,
};

describe('broken proofs', () => {
  const offPath = {
    root: fold(currentHash([2n, 22n, 1n]), 1n, siblings),
    key: 1n,
    proof: absentBy(2n, 22n).proof,
  };
  it.each([
    ['another root', { ...present, root: root + 1n }, 'ROOT_MISMATCH'],
    ['another key', { ...present, key: 9n }, 'ROOT_MISMATCH'],
    ['another value', { ...present, value: 12n }, 'ROOT_MISMATCH'],
    ['a present key as an empty slot', withProof(present, { existence: false }), 'ROOT_MISMATCH'],
    ['a dropped inner zero', withProof(present, { siblings: siblings.filter(Boolean) }), 'ROOT_MISMATCH'],
    ['an extra sibling', withProof(present, { siblings: [...siblings, 1n] }), 'ROOT_MISMATCH'],
    ["a tuple's own root", { root: 1n, key: 1n, proof: tuple }, 'ROOT_MISMATCH'],
    ["a tuple's own index", { root, key: 9n, proof: tuple }, 'ROOT_MISMATCH'],
    ["a tuple's own value", { root, key: 1n, value: 12n, proof: tuple }, 'ROOT_MISMATCH'],
    ["a tuple's false value", { root, key: 1n, proof: { ...tuple, value: 12n } }, 'ROOT_MISMATCH'],
    ['the key as its own aux', absentBy(1n, 11n), 'AUX_IS_KEY'],
    ['aux key + p', absentBy(1n + P, 11n), 'NOT_IN_FIELD'],
    ['aux key - p', withProof(otherLeaf, { node_aux: { key: String(1n - P), value: '11' } }), 'NOT_IN_FIELD'],
    ['aux value + p', withProof(otherLeaf, { node_aux: { key: 1n, value: 11n + P } }), 'NOT_IN_FIELD'],
    ['a sibling + p', withProof(present, { siblings: siblings.map((n) => n + P) }), 'NOT_IN_FIELD'],
    ['p as stored bytes', withProof(present, { siblings: [{ bytes: { ...bytesOf(P) } }] }), 'NOT_IN_FIELD'],
    [
      'a stored byte past 255',
      withProof(present, { siblings: [{ bytes: Array(32).fill(257) }] }),
      'MALFORMED',
    ],
    ['aux with existence', withProof(present, { node_aux: { key: 9n, value: 0n } }), 'AUX_WITH_EXISTENCE'],
    ['an aux off the path', offPath, 'AUX_OFF_PATH'],
    ['two auxes', withProof(otherLeaf, { nodeAux: { key: 9n, value: 0n } }), 'MALFORMED'],
    ['no existence', withProof(emptySlot, { existence: undefined }), 'MALFORMED'],
    ['existence as text', withProof(present, { existence: 'false' }), 'MALFORMED'],
    ['a null sibling', withProof(present, { siblings: [null] }), 'MALFORMED'],
    ['cut JSON', { ...present, proof: '{"existence":' }, 'MALFORMED'],
    ['null', { ...present, proof: null }, 'MALFORMED'],
  ])('%s', async (_, claim, reason) => {
    expect(await outcome(claim)).toBe(`INVALID_PROOF ${reason}`);
    expect(await check(present)).toBe(11n);
  });

  it.each([Array(241).fill(1n), Array(257).fill(0n)].map((siblings) => ({ siblings })))(
    'too many siblings %#',
    async (fields) => {
      expect(await outcome(withProof(present, fields))).toBe('LIMIT_EXCEEDED TOO_DEEP');
    },
  );
});

describe('broken binary proofs, in the kernel and in the parser', () => {
  const good = encodeProof(otherLeaf.proof);
  const edited = (at: number, bytes: ArrayLike<number>) => {
    const copy = good.slice();
    copy.set(bytes, at);
    return copy;
  };
  it.each([
    ['nothing', new Uint8Array(), 'INVALID_PROOF MALFORMED'],
    ['a cut header', good.slice(0, 31), 'INVALID_PROOF MALFORMED'],
    ['a cut aux', good.slice(0, -1), 'INVALID_PROOF MALFORMED'],
    ['a trailing byte', Uint8Array.of(...good, 0), 'INVALID_PROOF MALFORMED'],
    ['an aux without its flag', edited(0, [1]), 'INVALID_PROOF MALFORMED'],
    ['unknown flags', edited(0, [7]), 'INVALID_PROOF MALFORMED'],
    ['aux with existence', edited(0, [2]), 'INVALID_PROOF AUX_WITH_EXISTENCE'],
    ['a bit past the depth', edited(1, [2]), 'INVALID_PROOF MALFORMED'],
    ['a depth past the last bit', edited(1, [4]), 'INVALID_PROOF MALFORMED'],
    ['a depth past the bitmap', edited(1, [241]), 'LIMIT_EXCEEDED TOO_DEEP'],
    ['a zero sibling spelled out', edited(32, bytesOf(0n)), 'INVALID_PROOF MALFORMED'],
    ['a sibling + p', edited(32, bytesOf(siblings[0] + P)), 'INVALID_PROOF NOT_IN_FIELD'],
    ['aux key + p', edited(good.length - 64, bytesOf(1n + P)), 'INVALID_PROOF NOT_IN_FIELD'],
    ['aux value + p', edited(good.length - 32, bytesOf(11n + P)), 'INVALID_PROOF NOT_IN_FIELD'],
  ])('%s', async (_, proof, expected) => {
    expect(await outcome({ ...otherLeaf, proof })).toBe(expected);
    const [code, reason] = expected.split(' ');
    expect(() => parseProof(proof)).toThrow(expect.objectContaining({ code, details: { reason } }));
  });
});

it.each([
  [undefined, /must be an object/],
  [{ ...present, value: undefined }, /Pass value/],
  [{ ...present, root: root + P }, /root is outside/],
  [{ ...present, key: 1n + P }, /key is outside/],
  [{ ...present, value: 11n - P }, /value is outside/],
  [{ ...present, key: Array(8).fill(0) }, /entry of 8/],
  [{ ...present, variant: 'v0.0.7' }, /variant must be/],
  [{ ...present, proof: undefined }, /proof is missing/],
  [{ ...present, proof: Promise.resolve() }, /await it/],
])("names the caller's slip %#", async (claim, words) => {
  await expect(check(claim)).rejects.toMatchObject({
    code: 'INVALID_INPUT',
    message: expect.stringMatching(words),
  });
});
