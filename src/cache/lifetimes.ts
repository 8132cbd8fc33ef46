/** The user's say in what the cache keeps. */
import { internalsOf } from '../client/internals.js';
import { type ReadOptions, type Reader, signalsOf } from '../client/reader.js';
import type { Shape } from '../client/system.js';
import { inScope } from '../common/async.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { describe, requireObject, toUnsigned } from '../common/input.js';
import { copyHead, rootText } from '../trust/head.js';
import type { Head, HeadInput } from '../trust/trust.js';
import type { Book } from './book.js';
import { findRoot } from './claims.js';
import { type Ledger, ownerOf } from './ledger.js';
import { oldestFirst } from './retention.js';
import { sweep } from './sweep.js';

export interface CacheUsage<Root = Uint8Array> {
  /** The keys and values of the whole cache in this store, other chains' included. */
  bytes: number;
  /** This chain's, oldest first. */
  roots: { root: Root; height: bigint; retained: boolean }[];
}

export interface PruneOptions {
  /** Drops every root of this chain that is not retained. */
  all?: boolean;
  signal?: AbortSignal | undefined;
}

function storeFailed(): MerklightError {
  return new MerklightError(
    'STORAGE',
    'The store has failed, or another tab keeps it locked. Try again later.',
  );
}

/** After all that is waiting to be written. Gives `undefined` where the client has no store. */
async function change<T>(ledger: Ledger, work: (book: Book) => Promise<T>): Promise<T | undefined> {
  if (!ledger.store.isWritable && !ledger.store.isFailing) return undefined;
  await ledger.flush();
  const outcome = await ledger.change(async (book) => ({ value: await work(book) }));
  if (!outcome) throw storeFailed();
  return outcome.value;
}

function parseHead<S extends Shape>(client: Reader<S>, head: HeadInput): Head<S['root']> {
  requireObject(head, 'A head');
  const root = internalsOf(client).system.parseRoot(head.root);
  return { root, height: toUnsigned(head.height ?? 0, 'height'), trust: 'pinned' };
}

/**
 * Keeps all that is cached under a root, now or later, until `release`. Default: the head that a read would
 * use. Gives that head.
 *
 * @example const head = await retain(client);
 */
export async function retain<S extends Shape>(
  client: Reader<S>,
  head?: HeadInput,
  options?: ReadOptions,
): Promise<Head<S['root']>> {
  const { ledger, lifetime, head: current } = internalsOf(client);
  return inScope(signalsOf(lifetime, options), async ({ signal }) => {
    const kept =
      head === undefined ? await current(Boolean(options?.allowStale), signal) : parseHead(client, head);
    const owner = { ...ownerOf(kept), retained: true };
    ledger.epoch++;
    ledger.claim(owner);
    const isKept = await change(
      ledger,
      async (book) => findRoot(book, ledger.policy.chain, owner.root)?.retained === true,
    );
    if (isKept) return copyHead(kept);
    throw isKept === undefined
      ? new MerklightError('UNSUPPORTED', 'This client has no store to keep a root in. Pass one as "store".')
      : new MerklightError('LIMIT_EXCEEDED', 'limits.maxStoreBytes leaves no room to retain another root.');
  });
}

/** Lets a root go the way of any other. One call undoes every `retain` of it. */
export async function release<S extends Shape>(client: Reader<S>, head: HeadInput): Promise<void> {
  const { ledger, lifetime } = internalsOf(client);
  const text = rootText(parseHead(client, head));
  await inScope([lifetime], async () => {
    await change(ledger, async (book) => {
      const root = findRoot(book, ledger.policy.chain, text);
      if (!root?.retained) return;
      delete root.retained;
      await book.load([root.name]);
      book.edit(root.name).root = root;
    });
    ledger.epoch++;
  });
}

/** Applies the limits now, and resolves when nothing is left to free. */
export async function prune<S extends Shape>(client: Reader<S>, options: PruneOptions = {}): Promise<void> {
  const { ledger, lifetime } = internalsOf(client);
  requireObject(options, 'The options of prune');
  const { all = false } = options;
  if (typeof all !== 'boolean') throw invalidInput(`all must be true or false, not ${describe(all)}.`);
  await inScope(signalsOf(lifetime, options), async ({ signal }) => {
    const hasStore = await change(ledger, async (book) => {
      const own = oldestFirst(book.state.roots, ledger.policy.chain);
      if (all) await book.drop(own.filter(({ retained }) => !retained));
      return true;
    });
    if (!hasStore) return;
    for (let isDue: boolean | undefined = true; isDue;) {
      signal.throwIfAborted();
      isDue = await ledger.tidy();
      if (isDue === undefined) throw storeFailed();
      if (isDue) await new Promise((resolve) => setTimeout(resolve));
    }
    // Finds what no count knows of.
    if (all) await change(ledger, sweep);
  });
}

/** What the store holds, once all that was read is written. */
export async function cacheUsage<S extends Shape>(client: Reader<S>): Promise<CacheUsage<S['root']>> {
  const { ledger, lifetime, system } = internalsOf(client);
  const usage = await inScope([lifetime], () =>
    change(ledger, async ({ size, state }) => ({
      bytes: size,
      roots: oldestFirst(state.roots, system.id).map(({ root, height, retained = false }) => ({
        root: system.parseRoot(root),
        height: BigInt(height),
        retained,
      })),
    })),
  );
  return usage ?? { bytes: 0, roots: [] };
}
