import { EMPTY, type Node, type Word, sideOf, splitBySide } from './nodes.js';
import { type Head, type Nodes, type TreeRecords, damaged } from './records.js';

/** Nodes that a walk asks the store for at once. */
const WINDOW = 256;

export interface Path {
  /** From the root down. */
  readonly siblings: Word[];
  /** Where the key's path ends: its own leaf, another key's, or nothing. */
  readonly leaf: Node | undefined;
}

export interface Visit {
  readonly hash: Word;
  readonly depth: number;
  readonly node: Node;
}

/** Every node on the paths of `keys`: one trip to the store per level, and one check of the hashes at the end. */
export async function loadPaths(records: TreeRecords, head: Head, keys: readonly Word[]): Promise<Nodes> {
  const found: Nodes = new Map();
  const unchecked: Nodes = new Map();
  let level = head.root === EMPTY ? [] : [{ hash: head.root, keys }];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth >= head.maxDepth) throw damaged('a path is deeper than maxDepth');
    const hashes = level.map(({ hash }) => hash);
    const nodes = await records.load(hashes, unchecked);
    const below: typeof level = [];
    level.forEach(({ hash, keys }, i) => {
      const node = nodes[i]!;
      found.set(hash, node);
      if (node.isLeaf) return;
      splitBySide(keys, depth, (key) => key).forEach((keys, side) => {
        const child = node.words[side]!;
        if (keys.length > 0 && child !== EMPTY) below.push({ hash: child, keys });
      });
    });
    level = below;
  }
  await records.check(unchecked);
  return found;
}

export async function readPath(records: TreeRecords, head: Head, key: Word): Promise<Path> {
  const nodes = await loadPaths(records, head, [key]);
  const siblings: Word[] = [];
  let node = nodes.get(head.root);
  while (node && !node.isLeaf) {
    const side = sideOf(key, siblings.length);
    siblings.push(node.words[1 - side]!);
    node = nodes.get(node.words[side]);
  }
  return { siblings, leaf: node };
}

/** A node, then its left subtree, then its right one. */
export async function* visitNodes(records: TreeRecords, root: Word): AsyncGenerator<Visit> {
  const stack: { hash: Word; depth: number; node?: Node }[] =
    root === EMPTY ? [] : [{ hash: root, depth: 0 }];
  while (stack.length > 0) {
    if (stack.at(-1)!.node) {
      yield stack.pop() as Visit;
      continue;
    }
    const next = stack.splice(-WINDOW);
    const nodes = await records.read(next.filter(({ node }) => !node).map(({ hash }) => hash));
    let taken = 0;
    for (const entry of next) {
      if (!entry.node) {
        const { isLeaf, words } = (entry.node = nodes[taken++]!);
        for (const hash of isLeaf ? [] : [words[1], words[0]]) {
          if (hash !== EMPTY) stack.push({ hash, depth: entry.depth + 1 });
        }
      }
      stack.push(entry);
    }
  }
}
