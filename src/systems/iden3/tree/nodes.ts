/** Inside the tree an element is its 32 little-endian bytes as binary text, which makes a cheap map key. */
import { fromBinaryText, toBinaryText } from '../../../common/bytes.js';
import type { Engine } from '../../../engine/engine.js';
import { withEngine } from '../../../engine/standalone.js';
import { bytesElement, elementBytes, toElement } from '../field.js';
import { hashMany, hashPath } from '../kernel.js';

export type Word = string;

/** A leaf's words are its key and value; a middle node's are its children's hashes. */
export interface Node {
  readonly isLeaf: boolean;
  readonly words: readonly [Word, Word];
}

export const EMPTY: Word = /* @__PURE__ */ '\0'.repeat(32);

/** Hashes in one call to the engine, so that a large level can spread over its workers. */
const BATCH = 1024;

export function toWord(value: unknown, name: string): Word {
  return toBinaryText(elementBytes(toElement(value, name)));
}

export function numberOf(word: Word): bigint {
  return bytesElement(fromBinaryText(word));
}

export function wordAt(bytes: Uint8Array, at: number): Word {
  return toBinaryText(bytes.subarray(at, at + 32));
}

export function putWords(bytes: Uint8Array, at: number, words: readonly Word[]): void {
  for (const word of words) for (let i = 0; i < 32; i++) bytes[at++] = word.charCodeAt(i);
}

export function sideOf(key: Word, depth: number): 0 | 1 {
  return ((key.charCodeAt(depth >> 3) >> (depth & 7)) & 1) as 0 | 1;
}

export function splitBySide<T>(items: readonly T[], depth: number, keyOf: (item: T) => Word): [T[], T[]] {
  const sides: [T[], T[]] = [[], []];
  for (const item of items) sides[sideOf(keyOf(item), depth)].push(item);
  return sides;
}

/** The hashes of nodes that are all leaves or all middle nodes. */
export async function hashNodes(engine: Engine | undefined, nodes: readonly Node[]): Promise<Word[]> {
  if (nodes.length === 0) return [];
  if (nodes.length > BATCH) {
    const batches = Array.from({ length: Math.ceil(nodes.length / BATCH) }, (_, i) =>
      hashNodes(engine, nodes.slice(i * BATCH, (i + 1) * BATCH)),
    );
    return (await Promise.all(batches)).flat();
  }
  const inputs = nodes[0]!.isLeaf ? 3 : 2;
  const packed = new Uint8Array(nodes.length * inputs * 32);
  nodes.forEach(({ isLeaf, words }, i) => {
    putWords(packed, i * inputs * 32, words);
    if (isLeaf) packed[i * 96 + 64] = 1;
  });
  const hashes = await withEngine(engine && { engine }, (chosen) => hashMany(chosen, inputs, packed));
  return nodes.map((_, i) => wordAt(hashes, i * 32));
}

/** The hashes of the nodes above `bottom`, from it upward. `side` is the one that the path comes from. */
export async function hashAncestors(
  engine: Engine | undefined,
  bottom: Word,
  steps: readonly { side: number; sibling: Word }[],
): Promise<Word[]> {
  const packed = fromBinaryText(bottom + steps.map(({ sibling }) => sibling).join(''));
  const sides = Uint8Array.from(steps, ({ side }) => side);
  const hashes = await withEngine(engine && { engine }, (chosen) => hashPath(chosen, packed, sides));
  return steps.map((_, i) => wordAt(hashes, i * 32));
}
