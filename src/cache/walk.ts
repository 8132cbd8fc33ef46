import { type Cursor, type TreeNode, childCursor, rootCursor } from './node.js';
import type { SubtreeCache } from './subtree-cache.js';

/** One read's view of the tree under one root. It holds what it has seen, so eviction cannot undo its progress. */
export class Walk {
  readonly root: Cursor;
  readonly #cache: SubtreeCache;
  readonly #held = new Map<string, TreeNode>();

  constructor(cache: SubtreeCache, root: string) {
    this.#cache = cache;
    this.root = rootCursor(root);
  }

  child(parent: Cursor, id: string): Cursor {
    return childCursor(this.#cache.format, parent, id);
  }

  /** From memory: `peek(cursor) ?? (await load(cursor))` waits only when it must. */
  peek(cursor: Cursor): TreeNode | undefined {
    return this.#hold(this.#cache.peek(cursor)) ?? this.#held.get(cursor.id);
  }

  async load(cursor: Cursor): Promise<TreeNode | undefined> {
    return this.#hold(await this.#cache.load(cursor));
  }

  /** Takes verified nodes: those that hang from `top` are kept. */
  async graft(top: Cursor, nodes: ReadonlyMap<string, TreeNode>): Promise<void> {
    this.#cache.noteRoot(this.root.id);
    const reached = new Set<string>();
    const reach = (cursor: Cursor): void => {
      const node = nodes.get(cursor.id);
      if (!node || reached.has(node.id)) return;
      reached.add(node.id);
      this.#cache.keep(cursor, this.#hold(node)!);
      for (const child of node.children) if (child) reach(this.child(cursor, child));
    };
    reach(top);
    await this.#cache.keepPace();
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
      await collect(new Walk(this.#cache, root));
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
