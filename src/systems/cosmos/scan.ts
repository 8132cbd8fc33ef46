/** Complete ranges from single-key proofs: an absence names its two neighbours, and nothing lies between them. */
import { compareBytes, toBinaryText } from '../../common/bytes.js';
import { type Entry, type KeyRange, type Page, justBelow, successor } from '../../common/range.js';
import type { Pool } from '../../rpc/pool.js';
import type { Head } from '../../trust/trust.js';
import { fetchHints } from './hints.js';
import type { Lookup, StoreReader } from './store-reader.js';

/** Gaps fetched ahead of the walk. */
const WINDOW = 32;
/** A node lists a whole prefix at once, which is not worth it for fewer entries. */
const MIN_HINTED_LIMIT = 8;

export class Scan {
  readonly #reader: StoreReader;
  readonly #pool: Pool;
  readonly #head: Head;
  readonly #store: string;
  #hints: Uint8Array[] | undefined;
  #ahead = new Map<string, Lookup>();

  constructor(reader: StoreReader, pool: Pool, head: Head, store: string) {
    this.#reader = reader;
    this.#pool = pool;
    this.#head = head;
    this.#store = store;
  }

  /** One entry at a time: a caller that stops early pays for at most one window more. */
  async firstPage(rest: KeyRange, signal: AbortSignal): Promise<Page> {
    const { start, end, reverse } = rest;
    const entry = await (reverse ? this.#last(rest, signal) : this.#first(start, rest, signal));
    const isInside =
      entry && compareBytes(entry.key, start) >= 0 && (!end || compareBytes(entry.key, end) < 0);
    return isInside ? { entries: [entry], complete: false } : { entries: [], complete: true };
  }

  /** The first entry at or after `from`. No store holds the empty key, and nodes refuse to look it up. */
  async #first(from: Uint8Array, rest: KeyRange, signal: AbortSignal): Promise<Entry | undefined> {
    const key = from.length ? from : successor(from);
    const { value, right } = await this.#lookUp(key, rest, signal);
    return value ? { key, value } : right;
  }

  /** The last entry before `rest.end`. No key is the greatest below another, so it lands near and walks up. */
  async #last(rest: KeyRange, signal: AbortSignal): Promise<Entry | undefined> {
    const key = justBelow(rest.end);
    if (!key.length) return undefined;
    const { value, left, right } = await this.#lookUp(key, rest, signal);
    let last = value ? { key, value } : left;
    let next = value ? await this.#first(successor(key), rest, signal) : right;
    while (next && (!rest.end || compareBytes(next.key, rest.end) < 0)) {
      last = next;
      next = await this.#first(successor(next.key), rest, signal);
    }
    return last;
  }

  async #lookUp(key: Uint8Array, rest: KeyRange, signal: AbortSignal): Promise<Lookup> {
    const [id, wanted] = [toBinaryText(key), { store: this.#store, key }];
    const known = this.#ahead.get(id) ?? (await this.#reader.recall(this.#head, wanted, signal));
    this.#ahead.delete(id);
    if (known) return known;
    const gaps = await this.#nextGaps(rest, signal);
    const [[found]] = await Promise.all([
      this.#reader.lookUp(this.#head, [wanted], signal),
      // A gap that the walk does need is asked for again, and fails there.
      this.#fetchAhead(gaps, signal).catch(() => (this.#hints = [])),
    ]);
    return found!;
  }

  /** Each hint is used once, so false ones waste a bounded number of requests. */
  async #nextGaps(rest: KeyRange, signal: AbortSignal): Promise<Uint8Array[]> {
    const { start, end, reverse, limit } = rest;
    if (!this.#hints && limit < MIN_HINTED_LIMIT) return [];
    this.#hints ??= await fetchHints(this.#pool, this.#store, this.#head.height, rest, signal);
    this.#hints = this.#hints.filter(
      (key) => compareBytes(key, start) >= 0 && (!end || compareBytes(key, end) < 0),
    );
    const keys = this.#hints.splice(0, Math.min(WINDOW, limit - 1));
    return keys.map(reverse ? justBelow : successor).filter((gap) => gap.length);
  }

  async #fetchAhead(gaps: readonly Uint8Array[], signal: AbortSignal): Promise<void> {
    if (!gaps.length) return;
    const keys = gaps.map((key) => ({ store: this.#store, key }));
    const found = await this.#reader.lookUp(this.#head, keys, signal);
    this.#ahead = new Map(gaps.map((key, i) => [toBinaryText(key), found[i]!]));
  }
}
