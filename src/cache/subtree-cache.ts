/**
 * Verified nodes, in subtrees keyed by their top node's hash: a bounded layer in memory over the store.
 * It supplies the material for proofs and decides nothing, so no fault in it can change an answer.
 */
import { chunks } from '../common/async.js';
import type { GuardedStore } from '../store/guarded-store.js';
import type { Cursor, TreeFormat, TreeNode } from './node.js';
import { SubtreeMemory } from './subtree-memory.js';
import { SubtreeRecords } from './subtree-records.js';

/** Roots whose records are searched for subtrees that have not changed since. */
const REMEMBERED_ROOTS = 4;
const SUBTREES_PER_WRITE = 512;
/** Past this, readers wait for the store to catch up. */
const MAX_UNWRITTEN_BYTES = 4 << 20;

type Nodes = Map<string, TreeNode>;

export class SubtreeCache {
  readonly format: TreeFormat;
  /** Counts the records that were found, so that a walk can tell when another try may get further. */
  recordsLoaded = 0;
  readonly #store: GuardedStore;
  readonly #records: SubtreeRecords;
  readonly #memory: SubtreeMemory;

  readonly #loading = new Map<string, Promise<Nodes>>();
  #nextRead: { ids: string[]; found: Promise<TreeNode[][]> } | undefined;
  /** Nodes that the store lacks, by subtree. */
  readonly #unwritten = new Map<string, Nodes>();
  #unwrittenBytes = 0;
  #writing: Promise<void> | undefined;
  #roots: string[] = [];
  #storedRoots: Promise<string[]> | undefined;

  constructor(format: TreeFormat, store: GuardedStore, chain: string, maxBytes: number) {
    this.format = format;
    this.#store = store;
    this.#records = new SubtreeRecords(store, format, chain);
    this.#memory = new SubtreeMemory(maxBytes);
  }

  get memoryBytes(): number {
    return this.#memory.bytes;
  }

  /** From memory. A node known from another root is taken into this subtree, to be found after a reload. */
  peek(cursor: Cursor): TreeNode | undefined {
    const own = this.#memory.peek(cursor.subtree)?.nodes.get(cursor.id);
    if (own) {
      if (cursor.level === 0) this.#memory.open(cursor.subtree);
      return own;
    }
    const shared = this.#memory.findNode(cursor.id);
    if (shared) this.keep(cursor, shared);
    return shared;
  }

  /** From the store, after `peek` found nothing. */
  async load({ id, subtree }: Cursor): Promise<TreeNode | undefined> {
    if (this.#memory.peek(subtree)?.loaded) return undefined;
    if (!this.#loading.has(subtree)) this.#loading.set(subtree, this.#loadSubtree(subtree));
    return (await this.#loading.get(subtree)!).get(id);
  }

  /** Takes a verified node, and writes it in the background. */
  keep(cursor: Cursor, node: TreeNode): void {
    const bytes = this.#memory.add(this.#memory.open(cursor.subtree), node);
    this.#memory.trim();
    if (!bytes || !this.#store.isWritable) return;
    this.#unwritten.set(
      cursor.subtree,
      (this.#unwritten.get(cursor.subtree) ?? new Map()).set(node.id, node),
    );
    this.#unwrittenBytes += bytes;
    this.#writing ??= this.#writeAll();
  }

  /** Resolves once the store is not too far behind. */
  async keepPace(): Promise<void> {
    if (this.#unwrittenBytes > MAX_UNWRITTEN_BYTES) await this.#writing;
  }

  noteRoot(root: string): void {
    if (this.#roots[0] !== root)
      this.#roots = [...new Set([root, ...this.#roots])].slice(0, REMEMBERED_ROOTS);
  }

  /** Newest first, those from before a reload included. */
  async recentRoots(): Promise<string[]> {
    const stored = await (this.#storedRoots ??= this.#records.readRoots(REMEMBERED_ROOTS));
    return [...new Set([...this.#roots, ...stored])].slice(0, REMEMBERED_ROOTS);
  }

  /** Finishes the writes, and frees the memory. */
  async close(): Promise<void> {
    await this.#writing;
    this.#memory.trim(0);
  }

  async #loadSubtree(id: string): Promise<Nodes> {
    try {
      const stored = await this.#readTogether(id);
      if (stored.length) this.recordsLoaded++;
      const subtree = this.#memory.open(id);
      for (const node of [...stored, ...(this.#unwritten.get(id)?.values() ?? [])])
        this.#memory.add(subtree, node);
      subtree.loaded = true;
      this.#memory.trim();
      return subtree.nodes;
    } finally {
      this.#loading.delete(id);
    }
  }

  /** Subtrees asked for in one tick share a trip to the store. */
  async #readTogether(id: string): Promise<TreeNode[]> {
    if (!this.#nextRead) {
      const ids: string[] = [];
      const found = Promise.resolve().then(() => {
        this.#nextRead = undefined;
        return this.#records.read(ids);
      });
      this.#nextRead = { ids, found };
    }
    const index = this.#nextRead.ids.push(id) - 1;
    return (await this.#nextRead.found)[index]!;
  }

  async #writeAll(): Promise<void> {
    try {
      // After the read that brought the nodes has answered.
      await new Promise((resolve) => setTimeout(resolve));
      while (this.#unwritten.size) {
        this.#unwrittenBytes = 0;
        for (const ids of chunks([...this.#unwritten.keys()], SUBTREES_PER_WRITE)) {
          await this.#store.exclusive('subtrees', () => this.#write(ids));
        }
      }
    } catch {
      // The engine is gone, so records cannot be merged. What is not written is fetched again.
      this.#unwritten.clear();
    }
    this.#writing = undefined;
  }

  /** Merges with the records as they are now: another tab may have added to them. */
  async #write(ids: readonly string[]): Promise<void> {
    const [stored, roots] = await Promise.all([this.#records.read(ids), this.recentRoots()]);
    const merged = new Map<string, Nodes>();
    ids.forEach((id, i) => {
      const nodes = this.#unwritten.get(id)!;
      this.#unwritten.delete(id);
      // Memory too, which mends a record that was damaged or deleted since it was loaded.
      for (const node of [...stored[i]!, ...(this.#memory.peek(id)?.nodes.values() ?? [])])
        nodes.set(node.id, node);
      if (nodes.size > stored[i]!.length) merged.set(id, nodes);
    });
    if (merged.size) await this.#records.write(merged, roots);
  }
}
