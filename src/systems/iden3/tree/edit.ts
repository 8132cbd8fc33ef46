/** An edit lays out its new nodes first, so that each level is hashed in one batch. Nothing is stored here. */
import { MerklightError } from '../../../common/errors.js';
import { EMPTY, type Node, type Word, hashNodes, numberOf, sideOf, splitBySide } from './nodes.js';
import { loadPaths, readPath } from './read.js';
import type { Head, Nodes, TreeRecords } from './records.js';

export type Pair = readonly [key: Word, value: Word];

export interface Edit {
  readonly root: Word;
  readonly nodes: Nodes;
}

/** A new node's hash is filled in by `finish`. */
interface Slot {
  hash: Word;
}

interface Leaf extends Slot {
  readonly words: Pair;
}

interface Middle extends Slot {
  readonly children: readonly [Slot, Slot];
}

function keyError(reason: 'KEY_EXISTS' | 'KEY_NOT_FOUND', key: Word, problem: string): MerklightError {
  return new MerklightError('INVALID_INPUT', `The key ${numberOf(key)} ${problem}.`, { reason });
}

class Draft {
  readonly #leaves: Leaf[] = [];
  readonly #levels: Middle[][] = [];

  leaf(words: Pair): Leaf {
    const leaf = { hash: EMPTY, words };
    this.#leaves.push(leaf);
    return leaf;
  }

  middle(depth: number, left: Slot, right: Slot): Slot {
    const middle: Middle = { hash: EMPTY, children: [left, right] };
    (this.#levels[depth] ??= []).push(middle);
    return middle;
  }

  /** The nodes above `bottom` on a key's path. */
  path(key: Word, siblings: readonly Word[], bottom: Slot): Slot {
    return siblings.reduceRight(
      (below, hash, depth) =>
        sideOf(key, depth) ? this.middle(depth, { hash }, below) : this.middle(depth, below, { hash }),
      bottom,
    );
  }

  async finish({ engine }: TreeRecords, top: Slot): Promise<Edit> {
    const nodes: Nodes = new Map();
    // The leaves, then the middle nodes from the deepest up.
    for (const slots of [this.#leaves, ...[...this.#levels].reverse()]) {
      const level = slots.map((slot): Node =>
        'words' in slot
          ? { isLeaf: true, words: slot.words }
          : { isLeaf: false, words: [slot.children[0].hash, slot.children[1].hash] },
      );
      const hashes = await hashNodes(engine, level);
      hashes.forEach((hash, i) => nodes.set((slots[i]!.hash = hash), level[i]!));
    }
    return { root: top.hash, nodes };
  }
}

export async function addLeaves(records: TreeRecords, head: Head, pairs: readonly Pair[]): Promise<Edit> {
  const keys = new Set<Word>();
  for (const [key] of pairs) {
    if (keys.has(key)) throw keyError('KEY_EXISTS', key, 'is given twice');
    keys.add(key);
  }
  const stored = await loadPaths(records, head, [...keys]);
  const draft = new Draft();

  function merge(hash: Word, depth: number, leaves: Leaf[]): Slot {
    if (leaves.length === 0) return { hash };
    const node = stored.get(hash);
    if (node?.isLeaf) {
      if (keys.has(node.words[0])) throw keyError('KEY_EXISTS', node.words[0], 'is already in the tree');
      return merge(EMPTY, depth, [...leaves, { hash, words: node.words }]);
    }
    if (!node && leaves.length === 1) return leaves[0]!;
    if (depth + 1 >= head.maxDepth) {
      const [a, b] = leaves.slice(0, 2).map(({ words }) => numberOf(words[0]));
      const message = `The keys ${a} and ${b} share their lowest ${depth} bits: too many for maxDepth ${head.maxDepth}.`;
      throw new MerklightError('LIMIT_EXCEEDED', message, { reason: 'TOO_DEEP' });
    }
    const [left, right] = splitBySide(leaves, depth, ({ words }) => words[0]);
    const below = node?.words ?? [EMPTY, EMPTY];
    return draft.middle(depth, merge(below[0], depth + 1, left), merge(below[1], depth + 1, right));
  }

  const leaves = pairs.map((pair) => draft.leaf(pair));
  return draft.finish(records, merge(head.root, 0, leaves));
}

async function siblingsOfLeaf(records: TreeRecords, head: Head, key: Word): Promise<Word[]> {
  const { siblings, leaf } = await readPath(records, head, key);
  if (leaf?.words[0] !== key) throw keyError('KEY_NOT_FOUND', key, 'is not in the tree');
  return siblings;
}

export async function updateLeaf(records: TreeRecords, head: Head, pair: Pair): Promise<Edit> {
  const siblings = await siblingsOfLeaf(records, head, pair[0]);
  const draft = new Draft();
  return draft.finish(records, draft.path(pair[0], siblings, draft.leaf(pair)));
}

export async function deleteLeaf(records: TreeRecords, head: Head, key: Word): Promise<Edit> {
  const siblings = await siblingsOfLeaf(records, head, key);
  let hash = EMPTY;
  // A leaf left alone rises until it has a neighbour. A middle node stays, as its depth picks its key bit.
  if (siblings.length > 0 && (await records.read(siblings.slice(-1)))[0]!.isLeaf) {
    hash = siblings.pop()!;
    while (siblings.at(-1) === EMPTY) siblings.pop();
  }
  const draft = new Draft();
  return draft.finish(records, draft.path(key, siblings, { hash }));
}
