/** An immutable AVL tree with IAVL's hashes. Versions share the nodes that did not change. */
import { sha256 } from '@noble/hashes/sha2.js';
import { compareBytes, concat, NO_BYTES } from '../../common/bytes.js';
import { varint } from '../../common/protobuf-writer.js';
import type { Change } from '../changes.js';
import { encodeAbsence, encodePresence, type Existence, lengthPrefixed, type Step } from './ics23.js';

interface Common {
  /** The least key at or below this node. */
  readonly key: Uint8Array;
  readonly height: number;
  readonly size: number;
  readonly version: bigint;
  hash?: Uint8Array;
}
interface Leaf extends Common {
  readonly value: Uint8Array;
}
interface Inner extends Common {
  readonly left: Node;
  readonly right: Node;
}
type Node = Leaf | Inner;

const HASH_LENGTH = /* @__PURE__ */ Uint8Array.of(32);

function prefixOf({ height, size, version }: Node): Uint8Array {
  // The zigzag form of a number that is not negative is its double.
  return concat(varint(height * 2), varint(size * 2), varint(version * 2n));
}

function hashOf(node: Node): Uint8Array {
  if (node.hash) return node.hash;
  const parts = 'value' in node ? [node.key, sha256(node.value)] : [hashOf(node.left), hashOf(node.right)];
  return (node.hash = sha256(concat(prefixOf(node), ...parts.map(lengthPrefixed))));
}

function join(left: Node, right: Node, version: bigint): Inner {
  const height = Math.max(left.height, right.height) + 1;
  return { key: left.key, height, size: left.size + right.size, version, left, right };
}

function balance(left: Node, right: Node, version: bigint): Inner {
  const pair = (a: Node, b: Node): Inner => join(a, b, version);
  if (left.height > right.height + 1) {
    const { left: outer, right: inner } = left as Inner;
    if (outer.height >= inner.height) return pair(outer, pair(inner, right));
    return pair(pair(outer, (inner as Inner).left), pair((inner as Inner).right, right));
  }
  if (right.height > left.height + 1) {
    const { left: inner, right: outer } = right as Inner;
    if (outer.height >= inner.height) return pair(pair(left, inner), outer);
    return pair(pair(left, (inner as Inner).left), pair((inner as Inner).right, outer));
  }
  return pair(left, right);
}

function change(node: Node | undefined, [key, value]: Change, version: bigint): Node | undefined {
  if (!node || 'value' in node) {
    const leaf = value ? { key, value, height: 0, size: 1, version } : undefined;
    const order = node ? compareBytes(key, node.key) : 0;
    if (!node || order === 0) return leaf;
    if (!leaf) return node;
    return order < 0 ? join(leaf, node, version) : join(node, leaf, version);
  }
  const goesLeft = compareBytes(key, node.right.key) < 0;
  const left = goesLeft ? change(node.left, [key, value], version) : node.left;
  const right = goesLeft ? node.right : change(node.right, [key, value], version);
  if (left === node.left && right === node.right) return node;
  return left && right ? balance(left, right, version) : (left ?? right);
}

export class IavlTree {
  readonly #top: Node | undefined;

  private constructor(top?: Node) {
    this.#top = top;
  }

  static from(entries: Iterable<Change>, version: bigint = 1n): IavlTree {
    return new IavlTree().apply(entries, version);
  }

  get root(): Uint8Array {
    return this.#top ? hashOf(this.#top) : sha256(NO_BYTES);
  }

  apply(changes: Iterable<Change>, version: bigint): IavlTree {
    let top = this.#top;
    for (const each of changes) top = change(top, each, version);
    return new IavlTree(top);
  }

  /** How many keys are less than `key`, and its value if it has one. */
  find(key: Uint8Array): { index: number; value: Uint8Array | null } {
    let [node, index] = [this.#top, 0];
    if (!node) return { index, value: null };
    while ('left' in node) {
      if (compareBytes(key, node.right.key) < 0) node = node.left;
      else [index, node] = [index + node.left.size, node.right];
    }
    const order = compareBytes(key, node.key);
    return { index: order > 0 ? index + 1 : index, value: order === 0 ? node.value : null };
  }

  /** The entry at this place in key order, with its path. */
  existenceAt(index: number): Existence | undefined {
    let node = this.#top;
    if (!node || index < 0 || index >= node.size) return undefined;
    const path: Step[] = [];
    while ('left' in node) {
      const goesLeft: boolean = index < node.left.size;
      const sibling = lengthPrefixed(hashOf(goesLeft ? node.right : node.left));
      const prefix = concat(prefixOf(node), goesLeft ? NO_BYTES : sibling, HASH_LENGTH);
      path.unshift({ prefix, suffix: goesLeft ? sibling : NO_BYTES });
      if (!goesLeft) index -= node.left.size;
      node = goesLeft ? node.left : node.right;
    }
    return { key: node.key, value: node.value, leafPrefix: prefixOf(node), path };
  }

  withPrefix(prefix: Uint8Array): Existence[] {
    const entries: Existence[] = [];
    for (let { index } = this.find(prefix); ; index++) {
      const entry = this.existenceAt(index);
      if (!entry || compareBytes(entry.key.subarray(0, prefix.length), prefix)) return entries;
      entries.push(entry);
    }
  }

  /** An ICS-23 CommitmentProof of the key's value or absence. */
  prove(key: Uint8Array): Uint8Array {
    const { index, value } = this.find(key);
    if (value) return encodePresence(this.existenceAt(index)!);
    return encodeAbsence(key, this.existenceAt(index - 1), this.existenceAt(index));
  }
}
