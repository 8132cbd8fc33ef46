import { isBytes } from '@noble/hashes/utils.js';
import { withTimeout } from '../common/async.js';
import { concat } from '../common/bytes.js';
import { MerklightError, hasCode, messageOf } from '../common/errors.js';
import type { Entry } from '../common/range.js';
import { exclusive } from './lock.js';
import type { Change, Store } from './store.js';

/** Some browsers never answer a request to open a database. */
const TIMEOUT_MS = 10_000;
/** After a failure the store is left alone for this long. */
const REST_MS = 60_000;
const SCAN_PAGE = 256;

/**
 * A client's view of its store, which never throws and never hangs: a failed read is a miss, and a failed
 * write is lost. Reads and writes fail apart, because a full disk can still be read.
 */
export class GuardedStore {
  reads = 0;
  readonly #store: Store | undefined;
  readonly #onFailure: (error: MerklightError) => void;
  readonly #restsUntil = { read: 0, write: 0 };

  constructor(store: Store | undefined, onFailure: (error: MerklightError) => void) {
    this.#store = store;
    this.#onFailure = onFailure;
  }

  get isWritable(): boolean {
    return this.#store !== undefined && performance.now() >= this.#restsUntil.write;
  }

  /** There is a store, and a read or write of it failed a short while ago. */
  get isFailing(): boolean {
    return this.#store !== undefined && !this.isWritable;
  }

  async getMany(keys: readonly Uint8Array[]): Promise<(Uint8Array | null)[]> {
    const values = await this.#attempt('read', (store) => {
      this.reads++;
      return store.getMany(keys);
    });
    return keys.map((_, i) => (isBytes(values?.[i]) ? values[i] : null));
  }

  /** Visits the entries under `prefix`, whose last byte is below 255. A failure ends it early. */
  async scan(prefix: Uint8Array, visit: (entry: Entry) => void): Promise<void> {
    const end = concat(prefix.subarray(0, -1), Uint8Array.of(prefix.at(-1)! + 1));
    let start = prefix;
    const page = async (store: Store): Promise<boolean> => {
      let count = 0;
      for await (const entry of store.range({ start, end, limit: SCAN_PAGE })) {
        visit(entry);
        start = concat(entry.key, Uint8Array.of(0));
        count++;
      }
      return count === SCAN_PAGE;
    };
    while (await this.#attempt('read', page));
  }

  async write(changes: readonly Change[]): Promise<void> {
    await this.#attempt('write', (store) => store.write(changes));
  }

  /** Runs `work` with other tabs held off. If the lock stays held, it reports a failure and gives false. */
  async strictlyExclusive(name: string, work: () => Promise<void>): Promise<boolean> {
    try {
      await (this.#store ? exclusive(name, work, TIMEOUT_MS / 4) : work());
      return true;
    } catch (error) {
      if (!hasCode(error, 'STORAGE') || error.details.reason !== 'LOCKED') throw error;
      this.#onFailure(error);
      return false;
    }
  }

  async #attempt<T>(kind: 'read' | 'write', work: (store: Store) => Promise<T>): Promise<T | undefined> {
    const store = this.#store;
    if (!store || performance.now() < this.#restsUntil[kind]) return undefined;
    try {
      return await withTimeout(
        TIMEOUT_MS,
        () => new Error('no answer'),
        undefined,
        () => work(store),
      );
    } catch (cause) {
      const isNews = this.isWritable;
      this.#restsUntil[kind] = this.#restsUntil.write = performance.now() + REST_MS;
      const message = `The store failed (${messageOf(cause)}). Reads go on from memory, and are still proven.`;
      if (isNews) this.#onFailure(new MerklightError('STORAGE', message, {}, { cause }));
      return undefined;
    }
  }
}
