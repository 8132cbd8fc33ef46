/**
 * Verified nodes, in subtrees keyed by their top node's hash: a bounded layer in memory over the store.
 * It supplies the material for proofs and decides nothing, so no fault in it can change an answer.
 */
import { fromBinaryText } from '../common/bytes.js';
import type { Owner } from './claims.js';
import type { Ledger } from './ledger.js';
import type { Cursor, TreeFormat, TreeNode } from './node.js';
import { type Subtree, SubtreeMemory } from './subtree-memory.js';
import { encodeSubtree, openSubtree, subtreeKey } from './subtree-records.js';

/** Roots whose records are searched for subtrees that have not changed since. */
const REMEMBERED_ROOTS = 4;

type Nodes = Map<string, TreeNode>;

/** The root that a walk claims its subtrees for. */
export interface Claimant extends Owner {
  readonly stamp: string;
}

export class SubtreeCache {
  readonly format: TreeFormat;
  /** Counts the records that were found, so that a walk can tell when another try may get further. */
  recordsLoaded = 0;
  readonly ledger: Ledger;
  readonly #memory: SubtreeMemory;

  readonly #loading = new Map<string, Promise<Subtree>>();
  #nextRead: { ids: string[]; found: Promise<(Uint8Array | null)[]> } | undefined;
  /** Nodes that the store lacks, by subtree. */
  readonly #unwritten = new Map<string, Nodes>();
  #roots: string[] = [];
  #storedRoots: Promise<string[]> | undefined;

  constructor(format: TreeFormat, ledger: Ledger, maxBytes: number) {
    this.format = format;
    this.ledger = ledger;
    this.#memory = new SubtreeMemory(maxBytes);
  }

  get memoryBytes(): number {
    return this.#memory.bytes;
  }

  /** From memory. A node known from another root is taken into this subtree, to be found after a reload. */
  peek(cursor: Cursor, owner?: Claimant): TreeNode | undefined {
    const subtree = this.#memory.peek(cursor.subtree);
    const own = subtree?.nodes.get(cursor.id);
    if (own) {
      if (cursor.level === 0) this.#claim(this.#memory.open(cursor.subtree), cursor, owner);
      return own;
    }
    const shared = this.#memory.findNode(cursor.id);
    if (shared && owner) this.keep(cursor, shared, owner);
    return shared;
  }

  /** From the store, after `peek` found nothing. */
  async load(cursor: Cursor, owner?: Claimant): Promise<TreeNode | undefined> {
    const id = cursor.subtree;
    if (this.#memory.peek(id)?.loaded) return undefined;
    if (!this.#loading.has(id)) this.#loading.set(id, this.#loadSubtree(id));
    const subtree = await this.#loading.get(id)!;
    const node = subtree.nodes.get(cursor.id);
    if (node) this.#claim(subtree, cursor, owner);
    return node;
  }

  /** Takes a verified node, and writes it in the background. */
  keep(cursor: Cursor, node: TreeNode, owner: Claimant): void {
    const subtree = this.#memory.open(cursor.subtree);
    const bytes = this.#memory.add(subtree, node);
    this.#memory.trim();
    if (bytes)
      this.#unwritten.set(subtree.id, (this.#unwritten.get(subtree.id) ?? new Map()).set(node.id, node));
    this.#claim(subtree, cursor, owner, bytes);
  }

  noteRoot(root: string): void {
    if (this.#roots[0] !== root)
      this.#roots = [...new Set([root, ...this.#roots])].slice(0, REMEMBERED_ROOTS);
  }

  /** Newest first, those from before a reload included. */
  async recentRoots(): Promise<string[]> {
    const stored = await (this.#storedRoots ??= this.ledger
      .tops()
      .then((tops) => tops.slice(0, REMEMBERED_ROOTS)));
    return [...new Set([...this.#roots, ...stored])].slice(0, REMEMBERED_ROOTS);
  }

  /** Frees the memory. */
  clear(): void {
    this.#memory.trim(0);
  }

  async #loadSubtree(id: string): Promise<Subtree> {
    try {
      const stored = await this.#readTogether(id);
      if (stored.length) this.recordsLoaded++;
      const subtree = this.#memory.open(id);
      for (const node of [...stored, ...(this.#unwritten.get(id)?.values() ?? [])])
        this.#memory.add(subtree, node);
      subtree.loaded = true;
      this.#memory.trim();
      return subtree;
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
        return this.ledger.store.getMany(ids.map((each) => fromBinaryText(subtreeKey(this.format, each))));
      });
      this.#nextRead = { ids, found };
    }
    const index = this.#nextRead.ids.push(id) - 1;
    return openSubtree(this.format, id, (await this.#nextRead.found)[index]!);
  }

  #claim(subtree: Subtree, { parent }: Cursor, owner: Claimant | undefined, bytes: number = 0): void {
    if (!owner || (!bytes && subtree.stamp === owner.stamp && subtree.parent === parent)) return;
    subtree.stamp = owner.stamp;
    subtree.parent = parent;
    const { format } = this;
    const { id, nodes } = subtree;
    const unwritten = this.#unwritten.get(id);
    const count = unwritten?.size;
    this.ledger.claim(
      owner,
      {
        key: subtreeKey(format, id),
        parent: parent && subtreeKey(format, parent),
        isDirty: () => this.#unwritten.has(id),
        // With the record as it is now, which another tab may have added to; and with memory, which mends it.
        merge: async (stored) => {
          const all = [
            ...(await openSubtree(format, id, stored)),
            ...nodes.values(),
            ...(this.#unwritten.get(id)?.values() ?? []),
          ];
          return encodeSubtree(new Map(all.map((node) => [node.id, node])).values());
        },
        done: () => {
          // Nodes that came since have a claim of their own.
          if (this.#unwritten.get(id) === unwritten && unwritten?.size === count) this.#unwritten.delete(id);
        },
      },
      bytes,
    );
  }
}
