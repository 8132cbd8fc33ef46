/**
 * A tree's contents alone fix its shape. So the old tree is cut into leaves and untouched subtrees, the changes
 * are mixed in, and the nodes above them are built afresh. Paths are text of 0s and 1s, as in collect.ts.
 */
import type { TreeFormat, TreeNode } from '../../../cache/node.js';
import { chunks, mapLimited } from '../../../common/async.js';
import { concat, fromBinaryText, joinFields } from '../../../common/bytes.js';
import { MerklightError } from '../../../common/errors.js';
import { fromBits, toBits } from '../collect.js';
import { EMPTY, isLeaf, leafKey } from '../nodes.js';
import { type OldTree, type Place, pathThrough } from './old-tree.js';
import type { Change } from './parse.js';

/** As deep as the kernel reads. */
const MAX_DEPTH = 128;
const FETCHES_AT_ONCE = 8;
const HASHES_PER_JOB = 4096;

/** A node of the new tree. `id` is set once it is known. */
interface Draft {
  id?: string;
  /** All of the body but the children's hashes. */
  start?: Uint8Array;
  children?: Draft[];
}

/** A leaf, whose path is its key, or an unopened subtree at `place`. */
interface Piece extends Draft {
  readonly path: string;
  readonly place?: Place;
}

function branchStart(label: string): Uint8Array {
  return concat(Uint8Array.of(1, label.length & 0xff, label.length >> 8), fromBits(label));
}

/** The pieces of the old tree that no change replaces. */
async function cut(old: OldTree, changes: readonly Change[]): Promise<Piece[]> {
  const pieces: Piece[] = [];
  const visit = async (place: Place, nearby: readonly Change[]): Promise<void> => {
    const below = nearby.filter(({ path }) => path.startsWith(place.path));
    if (!below.length) return void pieces.push({ id: place.cursor.id, path: place.path, place });
    const keepLeaf = (id: string, path: string): void => {
      if (!below.some((change) => change.path === path)) pieces.push({ id, path });
    };
    const node = await old.open(place);
    if (isLeaf(node.body)) return keepLeaf(node.id, toBits(leafKey(node.body)));
    const above = pathThrough(place, node);
    for (const [slot, id] of node.children.entries()) {
      if (!id) continue;
      const cursor = old.walk.child(place.cursor, id);
      if (slot) await visit({ cursor, depth: above.length, path: above + (slot - 1) }, below);
      else keepLeaf(id, above);
    }
  };
  if (old.walk.root.id !== EMPTY) await visit({ cursor: old.walk.root, depth: 0, path: '' }, changes);
  return pieces;
}

/** The new root, and the nodes that were made for it. */
export async function rebuild(
  old: OldTree,
  format: TreeFormat,
  changes: readonly Change[],
): Promise<{ root: string; made: Map<string, TreeNode> }> {
  const pieces = await cut(old, changes);
  for (const { key, path, value } of changes)
    if (value) pieces.push({ path, start: concat(Uint8Array.of(0), joinFields([key, value])) });
  pieces.sort((a, b) => (a.path < b.path ? -1 : 1));

  const levels: Draft[][] = [];
  const lifted: { draft: Draft; place: Place; depth: number }[] = [];
  const build = (group: readonly Piece[], depth: number, level: number): Draft => {
    const [first, last] = [group[0], group.at(-1)];
    if (!first || !last) return { id: EMPTY };
    if (level > MAX_DEPTH) {
      const message = `The write log makes the tree over ${MAX_DEPTH} levels deep.`;
      throw new MerklightError('LIMIT_EXCEEDED', message, { reason: 'TOO_DEEP' });
    }
    let draft: Draft = first;
    if (first !== last) {
      let fork = depth;
      for (; first.path[fork] === last.path[fork]; fork++)
        if (fork >= first.path.length)
          throw new MerklightError('INVALID_PROOF', 'The tree holds one key twice.', { reason: 'MALFORMED' });
      const slots = [undefined, '0', '1'].map((bit) => group.filter(({ path }) => path[fork] === bit));
      draft = {
        start: branchStart(first.path.slice(depth, fork)),
        children: slots.map((slot) => build(slot, fork, level + 1)),
      };
    } else if (first.place && first.place.depth !== depth) lifted.push({ draft, place: first.place, depth });
    (levels[level] ??= []).push(draft);
    return draft;
  };
  const top = build(pieces, 0, 0);

  // A subtree whose parent is gone takes over the parent's label.
  await mapLimited(lifted, FETCHES_AT_ONCE, async ({ draft, place, depth }) => {
    const node = await old.open(place);
    if (isLeaf(node.body)) return;
    draft.start = branchStart(pathThrough(place, node).slice(depth));
    draft.children = node.children.map((id) => ({ id: id ?? EMPTY }));
  });

  const made = new Map<string, TreeNode>();
  for (const level of levels.reverse()) {
    const unhashed = level.filter(({ start }) => start);
    for (const drafts of chunks(unhashed, HASHES_PER_JOB)) {
      const bodies = drafts.map(({ start, children = [] }) =>
        concat(start!, ...children.map(({ id }) => fromBinaryText(id!))),
      );
      (await format.hash(bodies)).forEach((id, i) => {
        drafts[i]!.id = id;
        made.set(id, { id, body: bodies[i]!, children: format.children(bodies[i]!) });
      });
    }
  }
  return { root: top.id!, made };
}
