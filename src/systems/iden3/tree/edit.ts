/** An edit lays out its new nodes first, so that a level, or a whole path, is hashed in one call. Nothing is stored here. */
import { MerklightError } from '../../../common/errors.js';
import {
  EMPTY,
  type Node,
  type Word,
  hashAncestors,
  hashNodes,
  numberOf,
  sideOf,
  splitBySide,
} from './nodes.js';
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

function nodeOf(slot: Leaf | Middle): Node {
  if ('words' in slot) return { isLeaf: true, words: slot.words };
  return { isLeaf: false, words: [slot.children[0].hash, slot.children[1].hash] };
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
    const settle = (slots: readonly (Leaf | Middle)[], hashes: readonly Word[]): void =>
      slots.forEach((slot, i) => nodes.set((slot.hash = hashes[i]!), nodeOf(slot)));

    // Above the first fork the new nodes are one path, which would otherwise take a trip to the worker each.
    const fork = this.#levels.findIndex((level) => level.length > 1);
    const pathLength = fork < 0 ? this.#levels.length : fork;
    for (const slots of [this.#leaves, ...this.#levels.slice(pathLength).reverse()])
      settle(slots, await hashNodes(engine, slots.map(nodeOf)));

    const path = this.#levels.slice(0, pathLength).flat().reverse();
    const bottom = path[0]?.children[0];
    if (bottom) {
      const steps = path.map(({ children }, i) => {
        const side = children.indexOf(path[i - 1] ?? bottom);
        return { side, sibling: children[1 - side]!.hash };
      });
      settle(path, await hashAncestors(engine, bottom.hash, steps));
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
