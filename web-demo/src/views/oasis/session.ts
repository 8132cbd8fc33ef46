/** One client on the devnet, and what each of its reads cost. */
import { type Engine, type Entry, type Head, type Stats, createClient, quorum } from 'merklight';
import type { DevnetEndpoint } from 'merklight/devnet';
import { type OasisClient, oasis } from 'merklight/oasis';
import { memoryStore } from 'merklight/store';
import { readBytes } from '../../format.js';
import { BLOCK_TIME_MS, type Chain } from './chain.js';

export const THRESHOLD = 2;
const MAX_ENTRIES = 25;
/** Tighter than the defaults, so that a broken endpoint is found out while you watch. */
const LIMITS = { requestTimeoutMs: 1400, deadlineMs: 8000, retries: 0, maxResponseBytes: 1 << 20 };

export interface Query {
  readonly mode: 'key' | 'prefix';
  readonly text: string;
}

export type Answer =
  | { kind: 'key'; value: Uint8Array | null }
  | { kind: 'range'; entries: Entry[]; complete: boolean }
  | { kind: 'error'; error: unknown };

export interface Reading {
  readonly answer: Answer;
  readonly head: Head | undefined;
  /** The client's counters at the start, once the head was known, and at the end. */
  readonly stats: { readonly before: Stats; readonly synced: Stats; readonly after: Stats };
}

export class Session {
  readonly client: OasisClient;
  #known: { head: Head; at: number } | undefined;

  /** It starts with an empty cache, and asks `first` before the other endpoints. */
  constructor({ net, endpoints }: Chain, engine: Engine, first: DevnetEndpoint) {
    const urls = [...new Set([first, ...endpoints])].map(({ url }) => url);
    this.client = createClient({
      system: oasis({ endpoints: urls, chainContext: net.chainContext, fetch: net.fetch }),
      trust: quorum({ threshold: THRESHOLD }),
      // Not IndexedDB: the devnet starts over with the page, and a client never goes back in height.
      store: memoryStore(),
      engine,
      limits: LIMITS,
    });
  }

  async read(query: Query, signal: AbortSignal): Promise<Reading> {
    const before = this.client.stats();
    let synced: Stats | undefined;
    let head: Head | undefined;
    let answer: Answer;
    try {
      head = await this.#head(signal);
      synced = this.client.stats();
      answer = await this.#answer(query, head, signal);
    } catch (error) {
      answer = { kind: 'error', error };
    }
    const after = this.client.stats();
    return { answer, head, stats: { before, synced: synced ?? after, after } };
  }

  /** A read would follow the head by itself. Doing it here lets the page show a range's head, and its cost. */
  async #head(signal: AbortSignal): Promise<Head> {
    if (!this.#known || performance.now() - this.#known.at >= BLOCK_TIME_MS) {
      this.#known = { head: await this.client.sync({ signal }), at: performance.now() };
    }
    return this.#known.head;
  }

  async #answer({ mode, text }: Query, head: Head, signal: AbortSignal): Promise<Answer> {
    const reader = this.client.at(head);
    if (mode === 'key') return { kind: 'key', value: (await reader.get(readBytes(text), { signal })).value };
    const entries: Entry[] = [];
    // One more than is shown tells a complete range from a cut one.
    for await (const entry of reader.range({ prefix: readBytes(text), limit: MAX_ENTRIES + 1, signal }))
      entries.push(entry);
    return { kind: 'range', entries: entries.slice(0, MAX_ENTRIES), complete: entries.length <= MAX_ENTRIES };
  }
}
