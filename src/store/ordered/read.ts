import { fromBinaryText, toBinaryText } from '../../common/bytes.js';
import type { Entry, KeyRange } from '../../common/range.js';
import { countBelow } from '../sorted-map.js';
import type { Item, Records, TreeNode } from './records.js';

/** The last item that is not past `key`, or else the first. */
function placeOf(items: readonly Item[], key: string): number {
  return Math.max(0, countBelow(items, ([other]) => other <= key) - 1);
}

/** Shares `things` out to the children that their keys belong in, by the child's place. */
export function byChild<T extends readonly [string, unknown]>(
  branch: TreeNode,
  things: readonly T[],
): Map<number, T[]> {
  const shares = new Map<number, T[]>();
  for (const thing of things) {
    const place = placeOf(branch.items, thing[0]);
    if (!shares.get(place)?.push(thing)) shares.set(place, [thing]);
  }
  return shares;
}

/** Reads each node once, however many of the keys pass through it. */
export async function readKeys(
  records: Records,
  root: TreeNode,
  keys: string[],
): Promise<(Uint8Array | null)[]> {
  const values = keys.map((): Uint8Array | null => null);
  async function visit(node: TreeNode, wanted: (readonly [string, number])[]): Promise<void> {
    if (node.level > 0) {
      for (const [place, share] of byChild(node, wanted)) {
        await visit(await records.readNode(node.items[place]![1]), share);
      }
      return;
    }
    for (const [key, index] of wanted) {
      const item = node.items[placeOf(node.items, key)];
      if (item?.[0] === key) values[index] = item[1].slice();
    }
  }
  await visit(
    root,
    keys.map((key, index) => [key, index]),
  );
  return values;
}

export async function readRange(records: Records, root: TreeNode, range: KeyRange): Promise<Entry[]> {
  const [start, end] = [toBinaryText(range.start), range.end && toBinaryText(range.end)];
  const entries: Entry[] = [];
  async function visit({ level, items }: TreeNode): Promise<void> {
    const inRange = items.slice(placeOf(items, start)).filter(([key]) => end === undefined || key < end);
    for (const [key, value] of range.reverse ? inRange.reverse() : inRange) {
      if (entries.length >= range.limit) return;
      if (level > 0) await visit(await records.readNode(value));
      else if (key >= start) entries.push({ key: fromBinaryText(key), value: value.slice() });
    }
  }
  await visit(root);
  return entries;
}
