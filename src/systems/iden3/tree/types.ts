import type { BytesLike } from '../../../common/input.js';
import type { Engine } from '../../../engine/engine.js';
import type { Store } from '../../../store/store.js';
import type { ElementLike } from '../field.js';
import type { Proof } from '../proof.js';

export interface TreeOptions {
  /** Stays yours to close. It may hold other trees, and a client's cache. */
  store: Store;
  /** Tells the trees of one store apart. Default: `'default'`. */
  name?: string;
  /** Levels, the root's included, from 1 to 240; fixed when the tree is made. Default: 40. */
  maxDepth?: number;
  /** Default: a shared `workerEngine()`. */
  engine?: Engine;
}

/** A claim that `verify` takes as it is. */
export interface TreeProof {
  root: bigint;
  key: bigint;
  /** Left out when the key is absent. */
  value?: bigint;
  proof: Proof;
}

export type TreeNode =
  | { type: 'leaf'; hash: bigint; depth: number; key: bigint; value: bigint }
  | { type: 'middle'; hash: bigint; depth: number; left: bigint; right: bigint };

/** Each call reads under one root, whatever is written meanwhile. */
export interface TreeSnapshot {
  readonly maxDepth: number;
  root(): Promise<bigint>;
  /** `null` when the key is absent. */
  get(key: ElementLike): Promise<bigint | null>;
  prove(key: ElementLike): Promise<TreeProof>;
  /** Every node that is not empty: a node, then its left subtree, then its right one. */
  walk(): AsyncIterable<TreeNode>;
  /** The root and the leaves, for `import`. */
  dump(): Promise<Uint8Array>;
}

/** Writes happen in the order of their calls, whole or not at all, and resolve to the new root. */
export interface Tree extends TreeSnapshot {
  add(key: ElementLike, value: ElementLike): Promise<bigint>;
  /** Far faster than one `add` after another: each new node is hashed once. */
  addMany(entries: Iterable<readonly [key: ElementLike, value: ElementLike]>): Promise<bigint>;
  update(key: ElementLike, value: ElementLike): Promise<bigint>;
  delete(key: ElementLike): Promise<bigint>;
  /** Fills an empty tree from `dump()`, or from go-merkletree-sql's `DumpLeafs`. */
  import(dump: BytesLike): Promise<bigint>;
  /** A read-only view at any root that this tree has had. Default: the current one. */
  snapshot(root?: ElementLike): Promise<TreeSnapshot>;
}
