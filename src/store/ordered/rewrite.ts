import { byChild } from './read.js';
import { type Item, type Records, type Root, type TreeNode, idOf, lengthOf } from './records.js';

const NODE_BYTES = 4096;

export type Changes = readonly (readonly [string, Uint8Array | null])[];

/** A child that stays as it is, or the items of neighbouring children that are being replaced. */
type Part = { kept: Item } | { loose: Item[] };

const sizeOf = ([key, value]: Item): number => 8 + key.length + value.length;
const totalSize = (items: readonly Item[]): number => items.reduce((sum, item) => sum + sizeOf(item), 0);

/** Cuts items into nodes of even size. A branch takes two at least, so that levels narrow whatever the keys. */
function split({ level, items }: TreeNode): Item[][] {
  const total = totalSize(items);
  const share = total / Math.ceil(total / NODE_BYTES);
  const groups: Item[][] = [];
  let size = 0;
  for (const item of items) {
    const last = groups.at(-1);
    const isFull = size >= share || size + sizeOf(item) > NODE_BYTES;
    if (!last || (isFull && (level === 0 || last.length > 1))) {
      groups.push([item]);
      size = 0;
    } else last.push(item);
    size += sizeOf(item);
  }
  return groups;
}

/**
 * Writes new copies of the nodes that `changes` touch, and gives the root that would commit them. They are
 * numbered from `root.next` and written one at a time, so that what a cut leaves behind has no gaps.
 */
export async function rewrite(records: Records, root: Root, changes: Changes): Promise<Root> {
  let { next } = root;
  const freed: number[] = [];

  function take([, pointer]: Item): Promise<TreeNode> {
    freed.push(idOf(pointer));
    return records.readNode(pointer);
  }

  async function save(level: number, groups: Item[][]): Promise<Item[]> {
    const saved: Item[] = [];
    for (const items of groups) saved.push([items[0]![0], await records.writeNode(next++, { level, items })]);
    return saved;
  }

  /** Joins a thin part to a neighbour, unless that is a leaf with one large value, which is dear to copy. */
  async function fatten(parts: Part[], at: number, level: number): Promise<void> {
    const part = parts[at]!;
    if ('kept' in part || totalSize(part.loose) >= NODE_BYTES / 4) return;
    for (const side of [at + 1, at - 1]) {
      const other = parts[side];
      if (!other || !('kept' in other) || (level === 0 && lengthOf(other.kept[1]) > 2 * NODE_BYTES)) continue;
      const { items } = await take(other.kept);
      part.loose = side > at ? [...part.loose, ...items] : [...items, ...part.loose];
      parts[side] = { loose: [] };
      return;
    }
  }

  async function changedItems(node: TreeNode, own: Changes): Promise<Item[]> {
    if (node.level === 0) {
      const merged = [...new Map([...node.items, ...own])];
      return merged
        .filter((item): item is [string, Uint8Array] => item[1] !== null)
        .sort(([a], [b]) => (a < b ? -1 : 1));
    }
    const [shares, level] = [byChild(node, own), node.level - 1];
    const parts: Part[] = [];
    for (const [place, child] of node.items.entries()) {
      const [share, last] = [shares.get(place), parts.at(-1)];
      const loose = share && (await changedItems(await take(child), share));
      if (!loose) parts.push({ kept: child });
      else if (last && 'loose' in last) for (const item of loose) last.loose.push(item);
      else if (loose.length > 0) parts.push({ loose });
    }
    for (const [at, part] of parts.entries()) {
      if ('loose' in part && part.loose.length > 0) await fatten(parts, at, level);
    }
    const children: Item[][] = [];
    for (const part of parts) {
      children.push('kept' in part ? [part.kept] : await save(level, split({ level, items: part.loose })));
    }
    return children.flat();
  }

  const items = await changedItems(root, changes);
  let top: TreeNode = { level: items.length > 0 ? root.level : 0, items };
  for (let groups = split(top); groups.length > 1; groups = split(top)) {
    top = { level: top.level + 1, items: await save(top.level, groups) };
  }
  while (top.level > 0 && top.items.length === 1) top = await take(top.items[0]!);
  return { ...top, next, freed };
}
