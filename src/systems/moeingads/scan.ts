/** Complete ranges: each active entry names the next key, so a walk along them skips nothing. */
import { compareBytes, equalBytes } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { type KeyRange, type Page, justBelow } from '../../common/range.js';
import type { ChainLink } from './kernel.js';

export interface Guards {
  readonly start: Uint8Array;
  readonly end: Uint8Array;
}

type LinkAt = (key: Uint8Array) => Promise<ChainLink>;

const DONE: Page = { entries: [], complete: true };
const isBelow = (a: Uint8Array, b: Uint8Array): boolean => compareBytes(a, b) < 0;

const inconsistent = (why: string): MerklightError =>
  new MerklightError('INVALID_PROOF', `The store is inconsistent: ${why}.`);

/** The entry that this one names as the next. */
async function follow(linkAt: LinkAt, { key, nextKey }: ChainLink): Promise<ChainLink> {
  if (!isBelow(key, nextKey)) throw inconsistent('a next key does not lie after its own key');
  const link = await linkAt(nextKey);
  if (equalBytes(link.key, nextKey)) return link;
  throw inconsistent('a next key is proven absent');
}

/** The last entry before `end`. No key is the greatest below another, so it lands near and walks up. */
async function lastBefore(linkAt: LinkAt, start: Uint8Array, end: Uint8Array): Promise<ChainLink> {
  const near = justBelow(end);
  let link = await linkAt(isBelow(near, start) ? start : near);
  while (isBelow(link.nextKey, end)) link = await follow(linkAt, link);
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
    if (!isBelow(link.nextKey, end)) return DONE;
    link = await follow(linkAt, link);
  }
  return { entries: [{ key: link.key, value: link.value }], complete: !isBelow(link.nextKey, end) };
}
