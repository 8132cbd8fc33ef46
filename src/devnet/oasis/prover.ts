/**
 * MKVS proofs, byte for byte as oasis-core makes them. A proof reveals the nodes that a lookup or an
 * iteration visits, and gives the hash of every other subtree.
 */
import {
  compareBytes,
  concat,
  equalBytes,
  fromBinaryText,
  toBinaryText,
  writeU32,
} from '../../common/bytes.js';
import { bitAt, sliceBits, withBit } from './bits.js';
import { branchHeader, hashOf, isLeaf, type Leaf, type MkvsTree, slotFor, type TreeNode } from './tree.js';

export interface Proof {
  v?: number;
  entries: (Uint8Array | null)[];
  untrusted_root: Uint8Array;
}

export interface ProofOptions {
  /** 0 (the default) embeds a branch's own leaf in it; 1 makes that leaf a child. */
  version?: number;
  /** For dishonest endpoints: a key to hide behind a hash although the proof should show it. */
  omit?: Uint8Array;
}

export interface GetOptions extends ProofOptions {
  /** The hash of a node. If the proof reveals that node, it starts there. */
  position?: Uint8Array;
  includeSiblings?: boolean;
}

type Revealed = Set<TreeNode | null>;

const FULL_NODE = 0x01;
const SUBTREE_HASH = '\x02';
const NO_LEAF = 0x02;

export function proveGet(tree: MkvsTree, key: Uint8Array, options: GetOptions = {}): Proof {
  const revealed: Revealed = new Set();
  for (let node = tree.top; node;) {
    revealed.add(node);
    if (isLeaf(node) || key.length * 8 < node.depth) break;
    if (options.includeSiblings) {
      revealed.add(node.left).add(node.right);
      if (options.version) revealed.add(node.leaf);
    }
    const slot = slotFor(node, key);
    if (slot === 'leaf' && !options.version) break;
    node = node[slot];
  }
  const position = options.position && toBinaryText(options.position);
  const start = position && [...revealed].find((node) => node && hashOf(node) === position);
  return writeProof(start || tree.top, revealed, options);
}

/** The keys under each prefix in turn, and the key after them, until `limit` keys in all. */
export function provePrefixes(
  tree: MkvsTree,
  prefixes: readonly Uint8Array[],
  limit: number,
  options: ProofOptions = {},
): Proof {
  const revealed: Revealed = new Set();
  let total = 0;
  let full = false;
  for (const prefix of prefixes) {
    scan(tree, prefix, revealed, (leaf) => {
      full = total >= limit;
      if (full || !hasPrefix(leaf.key, prefix)) return false;
      total++;
      return true;
    });
    if (full) break;
  }
  return writeProof(tree.top, revealed, options);
}

/** The first key at or after `key`, and up to `prefetch` more. */
export function proveIterate(
  tree: MkvsTree,
  key: Uint8Array,
  prefetch: number,
  options: ProofOptions = {},
): Proof {
  const revealed: Revealed = new Set();
  let seen = 0;
  scan(tree, key, revealed, () => seen++ < prefetch);
  return writeProof(tree.top, revealed, options);
}

/** The first key at or after `key`. */
export function seek(tree: MkvsTree, key: Uint8Array): Uint8Array | null {
  let found: Uint8Array | null = null;
  scan(tree, key, new Set(), (leaf) => {
    found = leaf.key;
    return false;
  });
  return found;
}

export function hasPrefix(key: Uint8Array, prefix: Uint8Array): boolean {
  return equalBytes(key.subarray(0, prefix.length), prefix);
}

/**
 * Visits the leaves from `start` on while `wantsMore` says so. On its way to the first one, oasis-core
 * also enters some subtrees that lie wholly before `start`; equal proofs need the same detours.
 */
function scan(
  tree: MkvsTree,
  start: Uint8Array,
  revealed: Revealed,
  wantsMore: (leaf: Leaf) => boolean,
): void {
  let seeking = true;
  const walk = (node: TreeNode | null, bound: Uint8Array): boolean => {
    if (!node) return true;
    revealed.add(node);
    if (isLeaf(node)) {
      if (seeking && compareBytes(node.key, bound) < 0) return true;
      seeking = false;
      return wantsMore(node);
    }
    if (!seeking) return walk(node.leaf, bound) && walk(node.left, bound) && walk(node.right, bound);

    const { depth } = node;
    const endsHere = bound.length * 8 <= depth;
    const takesAll = endsHere || compareBytes(bound, sliceBits(node.key, 0, depth)) < 0;
    if (!takesAll && bitAt(bound, depth)) return walk(node.right, bound);
    return (
      (!takesAll || walk(node.leaf, bound)) &&
      walk(node.left, endsHere ? withBit(bound, depth, 0) : bound) &&
      walk(node.right, withBit(bound, depth, 1))
    );
  };
  walk(tree.top, start);
}

function writeProof(top: TreeNode | null, revealed: Revealed, { version, omit }: ProofOptions): Proof {
  const entries: Proof['entries'] = [];
  const write = (node: TreeNode | null): void => {
    if (!node) return void entries.push(null);
    const shown = isLeaf(node) ? node : version ? null : node.leaf;
    if (!revealed.has(node) || (omit && shown && equalBytes(shown.key, omit))) {
      return void entries.push(fromBinaryText(SUBTREE_HASH + hashOf(node)));
    }
    const leaf = shown ? encodeLeaf(shown) : Uint8Array.of(NO_LEAF);
    if (isLeaf(node)) return void entries.push(concat(Uint8Array.of(FULL_NODE), leaf));
    entries.push(concat(Uint8Array.of(FULL_NODE), branchHeader(node), leaf));
    if (version) write(node.leaf);
    write(node.left);
    write(node.right);
  };
  write(top);
  return { ...(version ? { v: version } : {}), entries, untrusted_root: fromBinaryText(hashOf(top)) };
}

/** `00 ‖ u16le(key length) ‖ key ‖ u32le(value length) ‖ value` */
function encodeLeaf({ key, value }: Leaf): Uint8Array {
  const encoded = new Uint8Array(7 + key.length + value.length);
  encoded[1] = key.length;
  encoded[2] = key.length >> 8;
  encoded.set(key, 3);
  writeU32(encoded, 3 + key.length, value.length);
  encoded.set(value, 7 + key.length);
  return encoded;
}
