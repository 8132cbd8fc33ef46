import { NO_BYTES, compareBytes, concat } from './bytes.js';
import { type BytesLike, copyBytes, requireObject, toCount } from './input.js';

/** The keys in [start, end) that begin with `prefix`. What is left out does not restrict. */
export interface RangeOptions {
  start?: BytesLike | null;
  end?: BytesLike | null;
  prefix?: BytesLike | null;
  /** The same keys, last first. */
  reverse?: boolean;
  limit?: number;
  signal?: AbortSignal | undefined;
}

export interface Entry {
  key: Uint8Array;
  value: Uint8Array;
}

export interface KeyRange {
  readonly start: Uint8Array;
  /** `undefined` is open. */
  readonly end: Uint8Array | undefined;
  readonly reverse: boolean;
  readonly limit: number;
}

/** The least key past all that begin with `prefix`, if there is one. */
export function prefixEnd(prefix: Uint8Array): Uint8Array | undefined {
  const last = prefix.findLastIndex((byte) => byte !== 0xff);
  return last < 0 ? undefined : concat(prefix.subarray(0, last), Uint8Array.of(prefix[last]! + 1));
}

/** The least key greater than `key`. */
export function successor(key: Uint8Array): Uint8Array {
  return concat(key, new Uint8Array(1));
}

export function parseRange(options: RangeOptions = {}): KeyRange {
  requireObject(options, 'The range');
  const prefix = copyBytes(options.prefix ?? NO_BYTES, 'prefix');
  const start = copyBytes(options.start ?? NO_BYTES, 'start');
  const ends = [prefixEnd(prefix), options.end == null ? undefined : copyBytes(options.end, 'end')];
  return {
    start: compareBytes(start, prefix) > 0 ? start : prefix,
    end: ends.filter((end) => end !== undefined).sort(compareBytes)[0],
    reverse: Boolean(options.reverse),
    limit: toCount(options.limit ?? Infinity, 'limit'),
  };
}

export function isEmptyRange({ start, end, limit }: KeyRange): boolean {
  return limit <= 0 || (end !== undefined && compareBytes(start, end) >= 0);
}

export interface Page {
  /** In the range's own direction. Empty only if `complete`. */
  readonly entries: readonly Entry[];
  /** Whether the range has no more. */
  readonly complete: boolean;
}

/** Walks a range by asking for the first page of what is left of it. */
export async function* paginate(
  whole: KeyRange,
  firstPage: (rest: KeyRange) => Promise<Page>,
  checkpoint: () => void,
): AsyncGenerator<Entry, void> {
  for (let rest = whole; ;) {
    checkpoint();
    if (isEmptyRange(rest)) return;
    const { entries, complete } = await firstPage(rest);
    const wanted = entries.slice(0, rest.limit);
    if (!complete) {
      // Before yielding: the caller may change the keys that it is given.
      const last = wanted.at(-1)!.key;
      const bound = rest.reverse ? { end: last.slice() } : { start: successor(last) };
      rest = { ...rest, ...bound, limit: rest.limit - wanted.length };
    }
    for (const entry of wanted) {
      checkpoint();
      yield entry;
    }
    if (complete) return;
  }
}

/** A key below `bound` with, in all likelihood, no other key between the two. */
export function justBelow(bound: Uint8Array | undefined): Uint8Array {
  const padding = new Uint8Array(16).fill(0xff);
  if (!bound) return padding;
  const [stem, last] = [bound.slice(0, -1), bound.at(-1)];
  return last ? concat(stem, Uint8Array.of(last - 1), padding) : stem;
}
