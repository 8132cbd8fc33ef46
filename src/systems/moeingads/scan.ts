/** Complete ranges: each active entry names the next key, so a walk along them skips nothing. */
import { compareBytes, concat, equalBytes } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import type { KeyRange, Page } from '../../common/range.js';
import type { ChainLink } from './kernel.js';

export interface Guards {
  readonly start: Uint8Array;
  readonly end: Uint8Array;
}

type LinkAt = (key: Uint8Array) => Promise<ChainLink>;

const DONE: Page = { entries: [], complete: true };
const isBelow = (a: Uint8Array, b: Uint8Array): boolean => compareBytes(a, b) < 0;

/** The entry at a key that the chain has named. */
async function follow(linkAt: LinkAt, key: Uint8Array): Promise<ChainLink> {
  const link = await linkAt(key);
  if (equalBytes(link.key, key)) return link;
  throw new MerklightError('INVALID_PROOF', 'The store is inconsistent: a next key is proven absent.');
}

/** The last entry before `end`. No key is the greatest below another, so it lands near and walks up. */
async function lastBefore(linkAt: LinkAt, start: Uint8Array, end: Uint8Array): Promise<ChainLink> {
  const near = end.at(-1)
    ? concat(end.subarray(0, -1), Uint8Array.of(end.at(-1)! - 1, 255, 255, 255, 255))
    : end.slice(0, -1);
  let link = await linkAt(isBelow(near, start) ? start : near);
  while (isBelow(link.nextKey, end) && isBelow(link.key, link.nextKey))
    link = await follow(linkAt, link.nextKey);
  return link;
}

/** One entry at a time, since only its proof tells which key to ask for next. */
export async function firstPage(linkAt: LinkAt, guards: Guards, range: KeyRange): Promise<Page> {
  const start = isBelow(range.start, guards.start) ? guards.start : range.start;
  const end = range.end && isBelow(range.end, guards.end) ? range.end : guards.end;
  if (!isBelow(start, end)) return DONE;
  const isWanted = ({ key }: ChainLink): boolean => !isBelow(key, start) && isBelow(guards.start, key);

  if (range.reverse) {
    const link = await lastBefore(linkAt, start, end);
    return isWanted(link) ? { entries: [{ key: link.key, value: link.value }], complete: false } : DONE;
  }
  // A later page starts at the last key plus a zero byte, and that key's proof is in the cache.
  const stem = start.subarray(0, -1);
  const resumes = start.at(-1) === 0 && !isBelow(stem, guards.start);
  let link = await linkAt(resumes ? stem : start);
  if (!isWanted(link)) {
    if (!isBelow(link.nextKey, end) || !isBelow(link.key, link.nextKey)) return DONE;
    link = await follow(linkAt, link.nextKey);
  }
  return { entries: [{ key: link.key, value: link.value }], complete: !isBelow(link.nextKey, end) };
}
