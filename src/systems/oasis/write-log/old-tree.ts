import type { Cursor, TreeNode } from '../../../cache/node.js';
import type { Walk } from '../../../cache/walk.js';
import { fromBinaryText } from '../../../common/bytes.js';
import { MerklightError } from '../../../common/errors.js';
import { successor } from '../../../common/range.js';
import type { Head } from '../../../trust/trust.js';
import { type Missing, collect, fromBits, toBits } from '../collect.js';
import { label } from '../nodes.js';
import type { Syncer } from '../syncer.js';

/** A node of the old tree, and where it hangs. */
export type Place = Missing;

/** Past this, what a log left alone stays under the old root only. */
const MAX_CARRIED_NODES = 1 << 17;

/** The key bits up to an internal node's branching point. */
export function pathThrough({ path, depth }: Place, node: TreeNode): string {
  const { bytes, bits } = label(node.body);
  return path.slice(0, depth) + toBits(bytes).slice(0, bits);
}

/** The proven tree that a log is applied to. */
export class OldTree {
  readonly walk: Walk;
  readonly #syncer: Syncer;
  readonly #head: Head;
  readonly #signal: AbortSignal;
  /** Where each node that was opened, and each of its children, is cached. */
  readonly #cursors = new Map<string, Cursor>();

  constructor(walk: Walk, syncer: Syncer, head: Head, signal: AbortSignal) {
    this.walk = walk;
    this.#syncer = syncer;
    this.#head = head;
    this.#signal = signal;
    this.#cursors.set(walk.root.id, walk.root);
  }

  /** From the cache, or else from an endpoint. */
  async open(place: Place): Promise<TreeNode> {
    this.#signal.throwIfAborted();
    const node = (await this.#cached(place.cursor)) ?? (await this.#fetch(place));
    for (const id of node.children) if (id) this.#cursors.set(id, this.walk.child(place.cursor, id));
    return node;
  }

  /** `made`, and the unchanged cached nodes that belong in other records under the root of `next`. */
  async carryOver(next: Walk, made: ReadonlyMap<string, TreeNode>): Promise<Map<string, TreeNode>> {
    const nodes = new Map(made);
    const reached = new Set<string>();
    const reach = async (to: Cursor, from: Cursor | undefined): Promise<void> => {
      if (nodes.size > made.size + MAX_CARRIED_NODES || reached.has(to.id)) return;
      reached.add(to.id);
      const node = made.get(to.id) ?? (from && (await this.#cached(from)));
      if (!node) return;
      nodes.set(node.id, node);
      // A record that both trees share: its top node is enough to link it to the new root.
      if (from?.subtree === to.subtree) return;
      for (const id of node.children)
        if (id) await reach(next.child(to, id), from ? this.walk.child(from, id) : this.#cursors.get(id));
    };
    await reach(next.root, this.#cursors.get(next.root.id));
    return nodes;
  }

  async #cached(cursor: Cursor): Promise<TreeNode | undefined> {
    return this.walk.peek(cursor) ?? this.walk.load(cursor);
  }

  async #fetch({ cursor, depth, path }: Place): Promise<TreeNode> {
    const { walk } = this;
    const key = fromBits(path);
    await walk.search((under) =>
      collect(under, { start: key, end: successor(key), reverse: false, limit: 1 }),
    );
    const shared = walk.peek(cursor);
    if (shared) return shared;
    const position = { key, hash: fromBinaryText(cursor.id), depth };
    const nodes = await this.#syncer.path(this.#head, position, this.#signal);
    await walk.graft(nodes.has(walk.root.id) ? walk.root : cursor, nodes);
    const node = nodes.get(cursor.id);
    if (node) return node;
    throw new MerklightError('INCOMPLETE_PROOF', 'The proof leaves out a node that the write log moves.');
  }
}
