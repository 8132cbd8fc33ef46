/**
 * Gathers the cached nodes that bear on a range, and finds the first that is missing. It only chooses what
 * to show the kernel and what to fetch: a mistake here costs a request or gives an error, never a wrong answer.
 *
 * Paths are text of 0s and 1s, which sorts as keys do.
 */
import type { Cursor, TreeNode } from '../../cache/node.js';
import type { Walk } from '../../cache/walk.js';
import type { KeyRange } from '../../common/range.js';
import { EMPTY, isLeaf, label, leafKey, repeatedNode } from './nodes.js';

export interface Missing {
  readonly cursor: Cursor;
  /** The key bits that the labels above it account for. */
  readonly depth: number;
  /** What every key below it begins with. */
  readonly path: string;
}

export interface Collected {
  readonly shown: Map<string, TreeNode>;
  /** Set only when it comes before every key of the range. */
  missing?: Missing;
}

let byteBits: string[] | undefined;

export function toBits(bytes: Uint8Array): string {
  byteBits ??= Array.from({ length: 256 }, (_, byte) => byte.toString(2).padStart(8, '0'));
  let bits = '';
  for (const byte of bytes) bits += byteBits[byte];
  return bits;
}

function padded(path: string): string {
  return path.padEnd((path.length + 7) & ~7, '0');
}

/** The least key that begins with `path`. */
export function fromBits(path: string): Uint8Array {
  return Uint8Array.from(padded(path).match(/.{8}/g) ?? [], (bits) => parseInt(bits, 2));
}

/** Stops after `range.limit` keys. */
export async function collect(walk: Walk, range: KeyRange): Promise<Collected> {
  const start = toBits(range.start);
  const end = range.end && toBits(range.end);
  const isInRange = (key: string): boolean => key >= start && (end === undefined || key < end);
  const mayReachRange = (path: string): boolean => start.startsWith(path) || isInRange(padded(path));

  const shown = new Map<string, TreeNode>();
  const ahead: Missing[] = walk.root.id === EMPTY ? [] : [{ cursor: walk.root, depth: 0, path: '' }];
  for (let keys = 0; keys < range.limit && ahead.length;) {
    const place = ahead.pop()!;
    const node = walk.peek(place.cursor) ?? (await walk.load(place.cursor));
    if (!node) return keys ? { shown } : { shown, missing: place };
    if (shown.has(node.id)) throw repeatedNode();
    shown.set(node.id, node);
    if (isLeaf(node.body)) {
      if (isInRange(toBits(leafKey(node.body)))) keys++;
      continue;
    }
    const { bytes, bits } = label(node.body);
    const above = place.path.slice(0, place.depth) + toBits(bytes).slice(0, bits);
    for (const slot of range.reverse ? [0, 1, 2] : [2, 1, 0]) {
      const id = node.children[slot];
      const path = slot ? above + (slot - 1) : above;
      if (id && (slot ? mayReachRange(path) : isInRange(path))) {
        ahead.push({ cursor: walk.child(place.cursor, id), depth: above.length, path });
      }
    }
  }
  return { shown };
}
