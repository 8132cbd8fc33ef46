/** Builds a whole Merkle Patricia trie in memory, for its root and its proofs. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import { NO_BYTES, toHex } from '../../common/bytes.js';
import { encodeRlp } from './rlp.js';

type Item = Uint8Array | Item[];
/** The path has one hex digit to a nibble. */
type Entry = readonly [path: string, value: Uint8Array];

export interface Trie {
  readonly root: Uint8Array;
  /** The nodes on the way to `path`, root first, without the embedded ones. None in an empty trie. */
  prove(path: Uint8Array): Uint8Array[];
}

const HASH_BYTES = 32;
const NIBBLES = '0123456789abcdef';

function packPath(nibbles: string, isLeaf: boolean): Uint8Array {
  const flag = isLeaf ? 2 : 0;
  return hexToBytes(nibbles.length % 2 ? `${flag + 1}${nibbles}` : `${flag}0${nibbles}`);
}

/** Paths are final: hash them first for a state or storage trie. An empty value deletes its path. */
export function buildTrie(entries: Iterable<readonly [path: Uint8Array, value: Uint8Array]>): Trie {
  const values = new Map<string, Uint8Array>();
  for (const [path, value] of entries) values.set(toHex(path), value);
  const kept = [...values].filter(([, value]) => value.length > 0);
  if (kept.length === 0) return { root: keccak_256(encodeRlp(NO_BYTES)), prove: () => [] };

  /** The hashed nodes, by the nibbles that lead to them. */
  const nodes = new Map<string, Uint8Array>();

  function nodeOf(group: readonly Entry[], depth: number): Item[] {
    const [first, value] = group[0]!;
    if (group.length === 1) return [packPath(first.slice(depth), true), value];
    let end = depth;
    while (end < first.length && group.every(([path]) => path[end] === first[end])) end++;
    if (end > depth) return [packPath(first.slice(depth, end), false), referenceTo(group, end)];
    const children = [...NIBBLES].map((nibble) => group.filter(([path]) => path[depth] === nibble));
    return [
      ...children.map((child) => (child.length ? referenceTo(child, depth + 1) : NO_BYTES)),
      group.find(([path]) => path.length === depth)?.[1] ?? NO_BYTES,
    ];
  }

  function referenceTo(group: readonly Entry[], depth: number): Item {
    const node = nodeOf(group, depth);
    const encoded = encodeRlp(node);
    if (depth > 0 && encoded.length < HASH_BYTES) return node;
    nodes.set(group[0]![0].slice(0, depth), encoded);
    return keccak_256(encoded);
  }

  return {
    root: referenceTo(kept, 0) as Uint8Array,
    prove(path: Uint8Array): Uint8Array[] {
      const nibbles = toHex(path);
      const proof: Uint8Array[] = [];
      for (let depth = 0; depth <= nibbles.length; depth++) {
        const node = nodes.get(nibbles.slice(0, depth));
        if (node) proof.push(node);
      }
      return proof;
    },
  };
}

/** The root over a block's transactions, receipts or withdrawals, each under the RLP of its index. */
export function listRoot(items: readonly Uint8Array[]): Uint8Array {
  const pathOf = (index: number): Uint8Array => {
    const digits = index ? index.toString(16) : '';
    return encodeRlp(hexToBytes(digits.length % 2 ? `0${digits}` : digits));
  };
  return buildTrie(items.map((item, index) => [pathOf(index), item])).root;
}
