/**
 * A client's way into the store for all of its caches: it writes what reads have claimed for their roots,
 * and frees what no root reaches, in small steps in the background. It decides no answer.
 */
import { chunks } from '../common/async.js';
import type { GuardedStore } from '../store/guarded-store.js';
import { rootText } from '../trust/head.js';
import type { Head } from '../trust/trust.js';
import { Book } from './book.js';
import { type Claim, type ClaimedRecord, type Owner, enter, findRoot } from './claims.js';
import { type Policy, evict, expired } from './retention.js';
import { sweep } from './sweep.js';

const CLAIMS_PER_STEP = 256;
const ROUNDS_PER_STEP = 32;
/** Past this, readers wait for the store to catch up. */
const MAX_UNWRITTEN_BYTES = 4 << 20;
/** What V8 spends on a claim that waits. */
const CLAIM_OVERHEAD = 400;
/** Links alone are in no hurry, and must not get in the way of a read from the store. */
const LINK_DELAY_MS = 250;
/** A full cache frees more than it must, or every write would need room made for it. */
const LOW_WATER = 0.9;

export type AnyHead = Head<Uint8Array | bigint>;

export function ownerOf(head: AnyHead): Owner {
  return { root: rootText(head), height: String(head.height) };
}

export class Ledger {
  readonly store: GuardedStore;
  readonly policy: Policy;
  /** Changes when claims that were made may no longer stand. */
  epoch = 0;
  readonly #pending = new Map<string, Claim>();
  #pendingBytes = 0;
  #writing: Promise<void> | undefined;
  #hurry: (() => void) | undefined;
  #isDamaged = false;
  #isClosed = false;

  constructor(store: GuardedStore, policy: Policy) {
    this.store = store;
    this.policy = policy;
  }

  /** Equal for as long as a claim for `owner` need not be repeated. */
  stamp({ root, height }: Owner): string {
    return `${this.epoch} ${height} ${root}`;
  }

  /** Notes a root, and a record that it uses. `bytes` are those that now wait to be written. */
  claim(owner: Owner, record?: ClaimedRecord, bytes: number = 0): void {
    if (!this.store.isWritable || this.#isClosed) return record?.done();
    const id = `${owner.height} ${owner.root} ${record ? record.parent + record.key : owner.retained}`;
    this.#pendingBytes += bytes + (this.#pending.has(id) ? 0 : CLAIM_OVERHEAD);
    this.#pending.set(id, { owner, record });
    this.#writing ??= this.#writeAll();
    if (bytes || this.#pendingBytes > MAX_UNWRITTEN_BYTES) this.#hurry?.();
  }

  /** Resolves once the store is not too far behind. */
  async keepPace(): Promise<void> {
    if (this.#pendingBytes > MAX_UNWRITTEN_BYTES) await this.flush();
  }

  /** Resolves when the claims are written and, unless it is closed, nothing is left to free. */
  async flush(): Promise<void> {
    this.#hurry?.();
    await this.#writing;
  }

  /** What is left to free stays in the queue, for the next client. */
  close(): Promise<void> {
    this.#isClosed = true;
    return this.flush();
  }

  /** The trees read under this chain's roots, the one used last first. */
  async tops(): Promise<string[]> {
    const { roots } = (await Book.open(this.store)).state;
    return roots.flatMap(({ chain, top }) => (chain === this.policy.chain && top) || []).reverse();
  }

  /** One atomic change, with other tabs held off. Gives `undefined` if the store failed or stayed locked. */
  async change<T>(work: (book: Book) => Promise<T>): Promise<T | undefined> {
    const { store } = this;
    let result: T | undefined;
    const run = async (): Promise<void> => {
      let book = await Book.open(store);
      const finish = async (): Promise<void> => {
        await book.commit();
        if (book.hasCut) this.epoch++;
        this.#isDamaged = book.isDamaged;
      };
      if (book.isNew || this.#isDamaged) {
        await sweep(book);
        await finish();
        book = await Book.open(store);
      }
      result = await work(book);
      await finish();
    };
    if (store.isWritable) await store.strictlyExclusive('cache', run);
    return store.isWritable ? result : undefined;
  }

  /** One step towards the policy, and a size of `target`. Tells whether another is due. */
  tidy(target: number = this.policy.maxStoreBytes, writing?: string): Promise<boolean | undefined> {
    return this.change(async (book) => {
      const { state } = book;
      await book.drop(expired(state.roots, this.policy));
      for (let round = 0; round < ROUNDS_PER_STEP && book.entries.size < CLAIMS_PER_STEP; round++) {
        if (!state.queue.length) {
          const current = writing ? findRoot(book, this.policy.chain, writing) : state.roots.at(-1);
          if (book.size <= target || !(await evict(book, current))) return book.isDamaged;
        }
        await book.free();
      }
      return true;
    });
  }

  async #writeAll(): Promise<void> {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, LINK_DELAY_MS);
      this.#hurry = () => {
        this.#hurry = undefined;
        clearTimeout(timer);
        // After the read that brought the records has answered.
        setTimeout(resolve);
      };
    });
    for (let isUntidy = true; this.#pending.size || (isUntidy && (this.#isDamaged || !this.#isClosed));) {
      const claims = [...this.#pending.values()];
      this.#pending.clear();
      this.#pendingBytes = 0;
      try {
        for (const batch of chunks(claims, CLAIMS_PER_STEP)) if (!(await this.#write(batch))) break;
        isUntidy = Boolean(await this.tidy());
      } catch {
        // The engine is gone, so records cannot be merged. What is not written is fetched again.
        isUntidy = false;
      }
      for (const { record } of claims) record?.done();
      // A store in memory never yields to the page by itself.
      if (isUntidy && !claims.length) await new Promise((resolve) => setTimeout(resolve));
    }
    this.#writing = undefined;
  }

  /** False if the store cannot be written now. Claims that no room can be made for are given up. */
  async #write(claims: readonly Claim[]): Promise<boolean> {
    const { policy } = this;
    // The second try is for a record that is larger than the usual margin.
    const levels = [LOW_WATER, 0.4];
    for (let tries = 0, most = claims.length; claims.length;) {
      const count = await this.change((book) => enter(book, claims.slice(0, most), policy));
      if (count === undefined) {
        this.epoch++;
        return false;
      }
      claims = claims.slice(count);
      // Near the cap, records that will not fit are not worth merging.
      most = 2 * count + 16;
      if (count) tries = 0;
      else if (tries === levels.length) break;
      else {
        const target = levels[tries++]! * policy.maxStoreBytes;
        while (await this.tidy(target, claims[0]!.owner.root));
      }
    }
    return true;
  }
}
