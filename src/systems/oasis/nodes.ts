/**
 * MKVS nodes as the cache holds them: exactly the bytes that are hashed.
 * Leaf: 00, u32 key length, key, u32 value length, value. Internal: 01, u16 label bits, label, three hashes.
 */
import { encode } from 'cborg';
import type { TreeFormat, TreeNode } from '../../cache/node.js';
import { concat, fromBinaryText, readU32, toBinaryText } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import type { Entry } from '../../common/range.js';
import type { Engine } from '../../engine/engine.js';
import { hashAll } from './kernel.js';

/** The hash of a missing node, and of the empty tree. */
export const EMPTY = /* @__PURE__ */ atob('xnK40e9W7Sirh8NiLFEUBpvdOte4+XN0mNDAHs7wlno=');

export function isLeaf(body: Uint8Array): boolean {
  return body[0] === 0;
}

export function leafKey(body: Uint8Array): Uint8Array {
  return body.subarray(5, 5 + readU32(body, 1));
}

export function label(body: Uint8Array): { bytes: Uint8Array; bits: number } {
  return { bytes: body.subarray(3, -96), bits: body[1]! | (body[2]! << 8) };
}

/** Leaf slot, left, right. */
function children(body: Uint8Array): (string | null)[] {
  if (isLeaf(body)) return [];
  return [96, 64, 32].map((fromEnd) => {
    const id = toBinaryText(body.subarray(body.length - fromEnd, body.length - fromEnd + 32));
    return id === EMPTY ? null : id;
  });
}

export function mkvsFormat(engine: Engine): TreeFormat {
  return {
    name: 'mkvs',
    // Four records reach 32 levels down, deeper than a tree of a million keys goes.
    levels: 8,
    children,
    async hash(bodies) {
      const hashes = await hashAll(engine, bodies);
      return bodies.map((_, i) => toBinaryText(hashes.subarray(32 * i, 32 * i + 32)));
    },
  };
}

export function indexNodes(proven: readonly Entry[]): Map<string, TreeNode> {
  return new Map(
    proven.map(({ key, value: body }) => {
      const id = toBinaryText(key);
      return [id, { id, body, children: children(body) }];
    }),
  );
}

/** No true tree holds a node twice, and the walk of one that does can take exponential time. */
export function repeatedNode(): MerklightError {
  return new MerklightError('INVALID_PROOF', 'The tree holds one node twice.', { reason: 'MALFORMED' });
}

/** The version 1 proof that shows `shown` and leaves the rest out. */
export function assembleProof(root: string, shown: ReadonlyMap<string, TreeNode>): Uint8Array {
  const entries: (Uint8Array | null)[] = [];
  const written = new Set<TreeNode>();
  const add = (id: string | null): void => {
    const node = id && shown.get(id);
    if (!node) return void entries.push(id ? fromBinaryText(`\x02${id}`) : null);
    if (written.has(node)) throw repeatedNode();
    written.add(node);
    const { body } = node;
    entries.push(
      isLeaf(body)
        ? concat(Uint8Array.of(1, 0, body[1]!, body[2]!), body.subarray(5))
        : concat(Uint8Array.of(1), body.subarray(0, -96), Uint8Array.of(2)),
    );
    node.children.forEach(add);
  };
  add(root === EMPTY ? null : root);
  return encode({ v: 1, entries, untrusted_root: fromBinaryText(root) });
}
