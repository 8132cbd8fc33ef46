/** The Oasis MKVS tree: an immutable binary Patricia trie. Versions share the nodes they did not change. */
import { sha512_256 } from '@noble/hashes/sha2.js';
import {
  compareBytes,
  equalBytes,
  fromBinaryText,
  NO_BYTES,
  toBinaryText,
  writeU32,
} from '../../common/bytes.js';
import { bitAt, sharedBits, sliceBits } from './bits.js';

/** Bit depths are 16-bit numbers. */
export const MAX_KEY_LENGTH = 8191;

export interface Leaf {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  /** Filled on first use. Binary text takes a fraction of a typed array's memory. */
  hash: string | null;
}

export interface Branch {
  /** Any key that starts with this node's path. The label is its bits [from, depth). */
  readonly key: Uint8Array;
  readonly from: number;
  readonly depth: number;
  /** The key that ends exactly at `depth`. */
  readonly leaf: Leaf | null;
  readonly left: TreeNode | null;
  readonly right: TreeNode | null;
  hash: string | null;
}

export type TreeNode = Leaf | Branch;

export function isLeaf(node: TreeNode): node is Leaf {
  return 'value' in node;
}

/** Keys and values are kept, not copied: do not change them afterwards. */
export class MkvsTree {
  readonly top: TreeNode | null;

  private constructor(top: TreeNode | null) {
    this.top = top;
  }

  /** Builds the tree in one pass. Of equal keys, the last wins. */
  static from(entries: Iterable<readonly [Uint8Array, Uint8Array]>): MkvsTree {
    const leaves = Array.from(entries, ([key, value]): Leaf => ({ key, value, hash: null }))
      .sort((a, b) => compareBytes(a.key, b.key))
      .filter((leaf, i, sorted) => i + 1 === sorted.length || !equalBytes(leaf.key, sorted[i + 1]!.key));
    return new MkvsTree(build(leaves, 0, leaves.length, 0));
  }

  /** A new tree with the changes made in order; `null` deletes. */
  apply(changes: Iterable<readonly [Uint8Array, Uint8Array | null]>): MkvsTree {
    let top = this.top;
    for (const [key, value] of changes) {
      top = value === null ? remove(top, key) : insert(top, 0, { key, value, hash: null });
    }
    return top === this.top ? this : new MkvsTree(top);
  }

  get(key: Uint8Array): Uint8Array | null {
    let node = this.top;
    while (node && !isLeaf(node)) node = node[slotFor(node, key)];
    return node && equalBytes(node.key, key) ? node.value : null;
  }

  get root(): Uint8Array {
    return fromBinaryText(hashOf(this.top));
  }
}

export function slotFor(node: Branch, key: Uint8Array): 'leaf' | 'left' | 'right' {
  if (key.length * 8 <= node.depth) return 'leaf';
  return bitAt(key, node.depth) ? 'right' : 'left';
}

function build(sorted: Leaf[], start: number, end: number, from: number): TreeNode | null {
  if (end - start < 2) return start < end ? sorted[start]! : null;
  const { key } = sorted[start]!;
  const depth = sharedBits(key, sorted[end - 1]!.key);
  const leaf = key.length * 8 === depth ? sorted[start++]! : null;
  let split = start;
  for (let high = end; split < high;) {
    const middle = (split + high) >>> 1;
    if (bitAt(sorted[middle]!.key, depth)) high = middle;
    else split = middle + 1;
  }
  const left = build(sorted, start, split, depth);
  const right = build(sorted, split, end, depth);
  return { key, from, depth, leaf, left, right, hash: null };
}

/** The same subtree with its label starting at another bit. */
function relabel(node: TreeNode, from: number): TreeNode {
  return isLeaf(node) ? node : { ...node, from, hash: null };
}

function withChild(node: Branch, key: Uint8Array, child: TreeNode | null): Branch {
  return { ...node, [slotFor(node, key)]: child, hash: null };
}

function insert(node: TreeNode | null, from: number, leaf: Leaf): TreeNode {
  const { key } = leaf;
  if (!node || (isLeaf(node) && equalBytes(node.key, key))) return leaf;
  const depth = sharedBits(node.key, key);
  if (!isLeaf(node) && depth >= node.depth) {
    return withChild(node, key, insert(node[slotFor(node, key)], node.depth, leaf));
  }
  const fork: Branch = { key, from, depth, leaf: null, left: null, right: null, hash: null };
  return withChild(withChild(fork, node.key, relabel(node, depth)), key, leaf);
}

function remove(node: TreeNode | null, key: Uint8Array): TreeNode | null {
  if (!node || isLeaf(node)) return node && equalBytes(node.key, key) ? null : node;
  const child = node[slotFor(node, key)];
  const rest = remove(child, key);
  if (rest === child) return node;
  const changed = withChild(node, key, rest);
  const filled = [changed.leaf, changed.left, changed.right].filter((slot) => slot !== null);
  return filled.length > 1 ? changed : relabel(filled[0]!, node.from);
}

/** `01 ‖ u16le(label bits) ‖ label`, which starts both a branch's encoding and its hash input. */
export function branchHeader(node: Branch): Uint8Array {
  const bits = node.depth - node.from;
  const label = sliceBits(node.key, node.from, node.depth);
  const header = new Uint8Array(3 + label.length);
  header[0] = 1;
  header[1] = bits;
  header[2] = bits >> 8;
  header.set(label, 3);
  return header;
}

let emptyHash: string | undefined;
let scratch = NO_BYTES;

/** The node's hash as binary text. */
export function hashOf(node: TreeNode | null): string {
  if (!node) return (emptyHash ??= toBinaryText(sha512_256(NO_BYTES)));
  return (node.hash ??= toBinaryText(sha512_256(isLeaf(node) ? leafInput(node) : branchInput(node))));
}

/** One buffer serves every hash input: a large tree has millions. */
function hashInput(length: number): Uint8Array {
  if (scratch.length < length) scratch = new Uint8Array(length);
  return scratch.subarray(0, length);
}

function leafInput({ key, value }: Leaf): Uint8Array {
  const input = hashInput(9 + key.length + value.length);
  input[0] = 0;
  writeU32(input, 1, key.length);
  input.set(key, 5);
  writeU32(input, 5 + key.length, value.length);
  input.set(value, 9 + key.length);
  return input;
}

function branchInput(node: Branch): Uint8Array {
  const hashes = [hashOf(node.leaf), hashOf(node.left), hashOf(node.right)];
  const header = branchHeader(node);
  const input = hashInput(header.length + 96);
  input.set(header);
  let at = header.length;
  for (const hash of hashes) for (let i = 0; i < 32; i++) input[at++] = hash.charCodeAt(i);
  return input;
}
