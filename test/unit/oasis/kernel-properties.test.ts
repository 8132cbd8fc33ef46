import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareBytes, equalBytes, fromBinaryText, NO_BYTES } from '../../../src/common/bytes.js';
import { sharedBits } from '../../../src/devnet/oasis/bits.js';
import { type Proof, proveGet, proveIterate } from '../../../src/devnet/oasis/prover.js';
import { hashOf, isLeaf, MkvsTree, slotFor, type TreeNode } from '../../../src/devnet/oasis/tree.js';
import { provenNodes, provenRun } from '../../../src/systems/oasis/kernel.js';
import { anyKey, anyValue } from '../../interop/support/oasis-cases.js';
import { hex } from '../../interop/support/oasis-wire.js';
import { referenceVerify } from '../../reference/oasis.js';
import { anyByteEdits, anyEdit, editList, mutate } from '../../support/mutate.js';
import { engine, entriesIn, INCOMPLETE, outcome, refusalOf, shown } from './kernel-support.js';

const anyCase = fc
  .uniqueArray(fc.tuple(anyKey, anyValue), { selector: ([key]) => hex(key), maxLength: 16, size: 'max' })
  .chain((pairs) => {
    const key = fc.oneof(anyKey, fc.constantFrom(NO_BYTES, ...pairs.map(([key]) => key)));
    const [version, end, reverse] = [fc.nat(1), fc.option(key), fc.boolean()];
    return fc.record({ pairs: fc.constant(pairs), key, version, end, reverse });
  })
  .map(({ pairs, key, version, end, reverse }) => {
    const range = { start: key, end: end && compareBytes(key, end) < 0 ? end : undefined, reverse };
    return { pairs, tree: MkvsTree.from(pairs), key, version, range };
  });
type Case = typeof anyCase extends fc.Arbitrary<infer T> ? T : never;

const several = <T>(arbitrary: fc.Arbitrary<T>) => fc.array(arbitrary, { minLength: 12, maxLength: 12 });
const wholeTree = ({ tree, version }: Case) => proveIterate(tree, NO_BYTES, Infinity, { version });
const holds = (property: fc.IAsyncProperty<any>) => fc.assert(property, { numRuns: 100 });

function reference({ tree, key }: Case, proof: Uint8Array) {
  try {
    const verdict = referenceVerify(tree.root, key, proof);
    return verdict === 'incomplete' ? INCOMPLETE : shown(verdict.value);
  } catch {
    return 'refused';
  }
}

/** Whatever the bytes, each answer is the truth or a refusal, and the next honest proof is read. */
async function expectSound(item: Case, proof: Uint8Array) {
  const { pairs, tree, key, range, version } = item;
  const truth = shown(tree.get(key));
  const found = await outcome(proof, tree.root, key);
  const page = await provenRun(engine, proof, tree.root, range).catch(refusalOf);
  if (typeof page === 'string') {
    expect(page).toMatch(/^(INVALID_PROOF|LIMIT_EXCEEDED) /);
    expect(found).toBe(page);
    if (page !== 'INVALID_PROOF BAD_ENTRY') expect(reference(item, proof)).toBe('refused');
  } else {
    const all = entriesIn(pairs, range);
    expect(page.entries).toEqual(page.complete ? all : all.slice(0, page.entries.length));
    // Comparing labels may prove an absence where the reference meets a hash.
    expect([truth, INCOMPLETE]).toContain(found);
    expect(found === 'absent' ? [found, INCOMPLETE] : [found]).toContain(reference(item, proof));
  }
  expect(await outcome(encode(proveGet(tree, key, { version })), tree.root, key)).toBe(truth);
  return page;
}

test('honest proofs give the value, from the root and from every node on the way', () =>
  holds(
    fc.asyncProperty(anyCase, fc.boolean(), async ({ tree, key, version }, includeSiblings) => {
      for (let node = tree.top, depth = 0; node;) {
        const hash = fromBinaryText(hashOf(node));
        const proof = encode(proveGet(tree, key, { version, includeSiblings, position: hash }));
        expect(await outcome(proof, tree.root, { key, hash, depth })).toBe(shown(tree.get(key)));
        const nodes = await provenNodes(engine, proof, tree.root, { key, hash, depth });
        expect(nodes.map((proven) => hex(proven.key))).toContain(hex(hash));
        for (const proven of nodes) expect(hex(sha512_256(proven.value))).toBe(hex(proven.key));
        // Past a label that differs from the key, no node is on its way.
        if (isLeaf(node) || sharedBits(node.key, key) < node.depth) break;
        [depth, node] = [node.depth, node[slotFor(node, key)]];
      }
    }),
  ));

test('an honest iteration proves as many keys as it was asked for, or the end', () =>
  holds(
    fc.asyncProperty(anyCase, fc.nat(6), async (item, prefetch) => {
      const forward = { ...item, range: { ...item.range, reverse: false } };
      const proof = proveIterate(item.tree, item.key, prefetch, { version: item.version });
      const page = await expectSound(forward, encode(proof));
      expect(typeof page === 'object' && (page.complete || page.entries.length > prefetch)).toBe(true);
      expect(await expectSound(item, encode(wholeTree(item)))).toMatchObject({ complete: true });
    }),
  ));

test('no edit of the bytes gives a wrong answer', () =>
  holds(
    fc.asyncProperty(anyCase, fc.boolean(), several(anyByteEdits), async (item, whole, editLists) => {
      const proof = encode(
        whole ? wholeTree(item) : proveGet(item.tree, item.key, { version: item.version }),
      );
      for (const edits of editLists) await expectSound(item, mutate(proof, edits));
    }),
  ));

test('no edit of the entries gives a wrong answer', () => {
  const anyEntry = fc.option(fc.uint8Array({ max: 2, maxLength: 34 }), { freq: 2 });
  const anyChange = fc.tuple(anyEdit(anyEntry), fc.nat(), anyByteEdits);
  return holds(
    fc.asyncProperty(anyCase, several(anyChange), async (item, changes) => {
      const proof = wholeTree(item);
      const check = (fields: Partial<Proof>) => expectSound(item, encode({ ...proof, ...fields }));
      await check({ v: 1 - item.version });
      for (const [edit, at, edits] of changes) {
        await check({ entries: editList(proof.entries, edit) });
        const chosen = at % proof.entries.length;
        await check({
          entries: proof.entries.map((old, i) => (i === chosen ? mutate(old ?? NO_BYTES, edits) : old)),
        });
      }
    }),
  );
});

/** The nodes and missing nodes of a subtree, in the order of a proof's entries. */
function preorder(node: TreeNode | null, version: number): (TreeNode | null)[] {
  if (!node || isLeaf(node)) return [node];
  const children = [...(version ? [node.leaf] : []), node.left, node.right];
  return [node, ...children.flatMap((child) => preorder(child, version))];
}

test('a subtree replaced by its hash never makes its keys absent, or their range complete', () =>
  holds(
    fc.asyncProperty(anyCase, async (item) => {
      const { tree, version, key, range } = item;
      const proof = wholeTree(item);
      for (const [at, node] of preorder(tree.top, version).entries()) {
        if (!node) continue;
        const entries = [...proof.entries];
        entries.splice(at, preorder(node, version).length, fromBinaryText(`\x02${hashOf(node)}`));
        const cut = encode({ ...proof, entries });
        const hidden = preorder(node, 1).flatMap((under) => (under && isLeaf(under) ? [under] : []));
        const hidesAsked =
          entriesIn(
            hidden.map((leaf) => [leaf.key, leaf.value]),
            range,
          ).length > 0;
        expect(await expectSound(item, cut)).toMatchObject({
          complete: hidesAsked ? false : expect.any(Boolean),
        });
        if (hidden.some((leaf) => equalBytes(leaf.key, key))) {
          expect(await outcome(cut, tree.root, key)).toBe(INCOMPLETE);
        }
      }
    }),
  ));
