import { type AnyHead, ownerOf } from './ledger.js';
import { type Cursor, type TreeNode, childCursor, rootCursor } from './node.js';
import type { Claimant, SubtreeCache } from './subtree-cache.js';

/** One read's view of the tree under one root. It holds what it has seen, so eviction cannot undo its progress. */
export class Walk {
  readonly root: Cursor;
  /** The node that it came to last. */
  last: Cursor;
  readonly #cache: SubtreeCache;
  readonly #owner: Claimant | undefined;
  readonly #held = new Map<string, TreeNode>();

  /**
   * What it passes lives as long as `head` does; with no head it only looks, and stores nothing.
   * `from` is the node of another tree that names `root`.
   */
  constructor(cache: SubtreeCache, root: string, head: AnyHead | undefined, from?: Cursor) {
    this.#cache = cache;
    this.last = this.root = rootCursor(root, from?.subtree);
    const owner = head && ownerOf(head);
    this.#owner = owner && { ...owner, top: root, stamp: cache.ledger.stamp(owner) };
  }

  child(parent: Cursor, id: string): Cursor {
    return childCursor(this.#cache.format, parent, id);
  }

  /** From memory: `peek(cursor) ?? (await load(cursor))` waits only when it must. */
  peek(cursor: Cursor): TreeNode | undefined {
    this.last = cursor;
    return this.#hold(this.#cache.peek(cursor, this.#owner)) ?? this.#held.get(cursor.id);
  }

  async load(cursor: Cursor): Promise<TreeNode | undefined> {
    return this.#hold(await this.#cache.load(cursor, this.#owner));
  }

  /** Takes verified nodes: those that hang from `top` are kept. */
  async graft(top: Cursor, nodes: ReadonlyMap<string, TreeNode>): Promise<void> {
    this.#cache.noteRoot(this.root.id);
    const reached = new Set<string>();
    const reach = (cursor: Cursor): void => {
      const node = nodes.get(cursor.id);
      if (!node || reached.has(node.id)) return;
      reached.add(node.id);
      this.#hold(node);
      if (this.#owner) this.#cache.keep(cursor, node, this.#owner);
      for (const child of node.children) if (child) reach(this.child(cursor, child));
    };
    reach(top);
    await this.#cache.ledger.keepPace();
  }

  /**
   * Runs `collect` here. While it misses a node, runs it under recent roots too: a subtree that has not
   * changed may be stored only in their records, and once in memory it is found by its hash.
   */
  async search<T extends { missing?: unknown }>(collect: (walk: Walk) => Promise<T>): Promise<T> {
    let found = await collect(this);
    for (const root of found.missing ? await this.#cache.recentRoots() : []) {
      if (root === this.root.id) continue;
      const before = this.#cache.recordsLoaded;
      await collect(new Walk(this.#cache, root, undefined));
      if (this.#cache.recordsLoaded > before) found = await collect(this);
      if (!found.missing) break;
    }
    return found;
  }

  #hold(node: TreeNode | undefined): TreeNode | undefined {
    if (node) this.#held.set(node.id, node);
    return node;
  }
}
