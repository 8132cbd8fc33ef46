import type { TreeNode } from './node.js';

// What V8 spends on the objects, ids and map entries around the bytes.
const NODE_OVERHEAD = 480;
const SUBTREE_OVERHEAD = 320;

/** The known nodes within a few levels below one hash. */
export interface Subtree {
  readonly id: string;
  readonly nodes: Map<string, TreeNode>;
  bytes: number;
  /** Whether the store's record, if there is one, has been merged in. */
  loaded: boolean;
  /** The ledger's stamp when it was last claimed, and the subtree that it was reached from. */
  stamp?: string;
  parent?: string | undefined;
}

/** The subtrees used last, up to a size. Any of their nodes can be found by its hash alone. */
export class SubtreeMemory {
  bytes = 0;
  readonly #maxBytes: number;
  /** Least recently used first. */
  readonly #subtrees = new Map<string, Subtree>();
  readonly #nodes = new Map<string, { node: TreeNode; holders: number }>();

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  peek(id: string): Subtree | undefined {
    return this.#subtrees.get(id);
  }

  findNode(id: string): TreeNode | undefined {
    return this.#nodes.get(id)?.node;
  }

  /** Marks it as used last, making it if need be. */
  open(id: string): Subtree {
    let subtree = this.#subtrees.get(id);
    if (subtree) this.#subtrees.delete(id);
    else {
      subtree = { id, nodes: new Map(), bytes: SUBTREE_OVERHEAD, loaded: false };
      this.bytes += subtree.bytes;
    }
    this.#subtrees.set(id, subtree);
    return subtree;
  }

  /** Returns the bytes that it added. The subtree must have been opened since the last `trim`. */
  add(subtree: Subtree, node: TreeNode): number {
    if (subtree.nodes.has(node.id)) return 0;
    const shared = this.#nodes.get(node.id) ?? { node, holders: 0 };
    shared.holders++;
    this.#nodes.set(node.id, shared);
    subtree.nodes.set(node.id, shared.node);
    const bytes = node.body.length + NODE_OVERHEAD;
    subtree.bytes += bytes;
    this.bytes += bytes;
    return bytes;
  }

  trim(maxBytes: number = this.#maxBytes): void {
    if (this.bytes <= maxBytes) return;
    // A little further than needed: finding a Map's first entry is slow after many deletions.
    for (const subtree of this.#subtrees.values()) {
      if (this.bytes <= maxBytes * 0.95) break;
      this.#subtrees.delete(subtree.id);
      this.bytes -= subtree.bytes;
      for (const id of subtree.nodes.keys()) if (--this.#nodes.get(id)!.holders === 0) this.#nodes.delete(id);
    }
  }
}
