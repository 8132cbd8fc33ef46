import { Ledger, ownerOf } from '../cache/ledger.js';
import { ProofCache } from '../cache/proof-cache.js';
import { SubtreeCache } from '../cache/subtree-cache.js';
import { inScope } from '../common/async.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { type IntegerLike, describe, requireObject, toUnsigned } from '../common/input.js';
import { SingleFlight } from '../common/single-flight.js';
import type { Engine } from '../engine/engine.js';
import { workerEngine } from '../engine/worker-engine.js';
import type { EndpointStats } from '../rpc/peer.js';
import { Pool } from '../rpc/pool.js';
import { GuardedStore } from '../store/guarded-store.js';
import { indexedDbStore } from '../store/indexed-db-store.js';
import type { Store } from '../store/store.js';
import { copyHead } from '../trust/head.js';
import type { Head, HeadInput, TrustSource } from '../trust/trust.js';
import { HeadTracker } from './head-tracker.js';
import { INTERNALS, type Internals } from './internals.js';
import { type Limits, parseLimits } from './limits.js';
import { type ReadOptions, type Reader, createReader, signalsOf } from './reader.js';
import { type Status, StatusEvents } from './status.js';
import type { Services, Shape, System } from './system.js';
import { type Update, watchKeys } from './watch.js';

export interface ClientOptions<S extends Shape = Shape> {
  system: System<S>;
  trust: TrustSource;
  /** Default: `indexedDbStore('merklight')` where there is IndexedDB, else memory. Yours to close. */
  store?: Store;
  /** Default: a `workerEngine()` of the client's own. Yours to close. */
  engine?: Engine;
  /** The clock that heads age by, in milliseconds. Default: `Date.now`. */
  now?: () => number;
  limits?: Partial<Limits>;
}

export interface Stats {
  requests: number;
  bytesReceived: number;
  /** Keys and range pages that were proven with no request, and with one. */
  cacheHits: number;
  cacheMisses: number;
  /** Round trips to the store. */
  storeReads: number;
  /** An estimate of what the cache holds in memory. */
  memoryBytes: number;
  endpoints: EndpointStats[];
}

/** Its reads follow the newest trusted head. */
export interface Client<S extends Shape = Shape> extends Reader<S> {
  /** Moves to the newest head that the trust source vouches for. */
  sync(options?: ReadOptions): Promise<Head<S['root']>>;
  /** The same reads at one root, which does not age. A head is believed as given; a height is looked up. */
  at(headOrHeight: HeadInput | IntegerLike): Reader<S>;
  /** Each key's value now, then its changes. It ends on `close()`, or at once under a pinned root. */
  watch(keys: readonly S['keyInput'][], options?: ReadOptions): AsyncGenerator<Update<S>, void>;
  /** Returns the way to stop listening. */
  on(event: 'status', listener: (status: Status<S['root']>) => void): () => void;
  stats(): Stats;
  /** Rejects pending calls with `CLOSED`, finishes writing the cache, and frees the rest. Safe to repeat. */
  close(): Promise<void>;
}

function checkOptions<S extends Shape>(options: ClientOptions<S>): void {
  requireObject(options, 'The argument of createClient');
  const { system, trust, store, engine, now } = options;
  const need = (method: unknown, complaint: string): void => {
    if (typeof method !== 'function') throw invalidInput(complaint);
  };
  need(system?.connect, 'system must come from a system’s entry, such as oasis({ endpoints }).');
  need(
    typeof trust?.name === 'string' && trust.latest,
    'trust must be a trust source, such as pinned({ root }).',
  );
  if (store !== undefined) need(store?.getMany, 'store must be a Store, such as memoryStore().');
  if (engine !== undefined) need(engine?.run, 'engine must be workerEngine() or inlineEngine().');
  if (now !== undefined) need(now, 'now must be a function that returns milliseconds.');
}

/**
 * A client whose every read is a proven value, a proven absence or a `MerklightError`. It does no work
 * until its first call.
 *
 * @example
 * const client = createClient({ system: oasis({ endpoints }), trust: quorum({ threshold: 2 }) });
 * const { value, head } = await client.get('0x51');
 */
export function createClient<S extends Shape>(options: ClientOptions<S>): Client<S> {
  checkOptions(options);
  const { system, trust, now = Date.now } = options;
  const limits = parseLimits(options.limits, system.pace);
  const events = new StatusEvents<S['root']>();
  const lifetime = new AbortController();

  // `in`, because a sandboxed frame may throw when the property is read.
  const ownStore = !options.store && 'indexedDB' in globalThis ? indexedDbStore('merklight') : undefined;
  const store = new GuardedStore(options.store ?? ownStore, (error) =>
    events.emit({ type: 'storage', error }),
  );
  const engine = options.engine ?? workerEngine();
  const pool = new Pool(system.endpoints, {
    ...limits,
    fetch: system.fetch,
    onHealth: ({ endpoint, health, lastError }) =>
      events.emit({ type: 'endpoint', endpoint, health, ...(health !== 'ok' && { error: lastError }) }),
  });

  const ledger = new Ledger(store, { ...limits, chain: system.id, reorganises: system.reorganises });
  // The winner's claim drops the loser, whether or not anything is read under it.
  events.on((status) => status.type === 'reorg' && ledger.claim(ownerOf(status.head)));
  const caches: (SubtreeCache | ProofCache)[] = [];
  const owned = <C extends SubtreeCache | ProofCache>(cache: C): C => {
    caches.push(cache);
    return cache;
  };
  const counts = { cacheHits: 0, cacheMisses: 0 };
  const services: Services = {
    engine,
    pool,
    subtrees: (format, share = 1) => owned(new SubtreeCache(format, ledger, share * limits.maxMemoryBytes)),
    proofs: (format, share = 1) => owned(new ProofCache(format, ledger, share * limits.maxMemoryBytes)),
    count: (cached) => void counts[cached ? 'cacheHits' : 'cacheMisses']++,
  };
  const session = system.connect(services);
  const tracker = new HeadTracker({
    system,
    session,
    trust,
    pool,
    store,
    limits,
    events,
    now,
    lifetime: lifetime.signal,
  });
  const parts = { system, session, lifetime: lifetime.signal };
  let closing: Promise<void> | undefined;

  const dependents = new Set<() => Promise<void>>();

  const dependent: Internals<S>['dependent'] = (own) => {
    lifetime.signal.throwIfAborted();
    const client = createClient({
      ...own,
      store: options.store ?? ownStore,
      engine,
      now,
      limits: options.limits,
    });
    const closeAlone = client.close;
    dependents.add(closeAlone);
    return { ...client, close: () => closeAlone().finally(() => dependents.delete(closeAlone)) };
  };

  function readerAt(head: Internals<S>['head'], isFixed: boolean = true): Reader<S> {
    const askTrust: Internals<S>['askTrust'] = (signal, question) => tracker.askTrust(signal, question);
    const internals: Internals<S> = {
      ...parts,
      services,
      caches,
      ledger,
      trust,
      isFixed,
      head,
      askTrust,
      dependent,
      headSaved: () => tracker.keepSaved(),
    };
    return Object.assign(createReader(parts, head), { [INTERNALS]: () => internals });
  }

  function heldAt(lookUp: (signal: AbortSignal) => Promise<Head<S['root']>>): Reader<S> {
    const lookups = new SingleFlight<Head<S['root']>>();
    let head: Head<S['root']> | undefined;
    return readerAt(async (_, caller) => (head ??= await lookups.join('', caller, lookUp)));
  }

  async function close(): Promise<void> {
    lifetime.abort(new MerklightError('CLOSED', 'The client was closed.'));
    await Promise.all([tracker.saved(), ledger.close(), ...Array.from(dependents, (closeOne) => closeOne())]);
    for (const cache of caches) cache.clear();
    if (!options.engine) engine.close();
    await ownStore?.close();
    events.clear();
  }

  return {
    ...readerAt(
      (allowStale, signal, fresh) =>
        fresh && !trust.fixed ? tracker.sync(allowStale, signal) : tracker.follow(allowStale, signal),
      Boolean(trust.fixed),
    ),
    sync: async (given) =>
      inScope(signalsOf(lifetime.signal, given), async ({ signal }) =>
        copyHead(await tracker.sync(Boolean(given?.allowStale), signal)),
      ),
    at(where) {
      if (typeof where !== 'object') {
        const height = toUnsigned(where, 'height');
        return heldAt((signal) => tracker.at(height, signal));
      }
      const grounds = (where as Partial<Head> | null)?.trust ?? 'pinned';
      const resolve = tracker.resolver(where, grounds);
      if (resolve) return heldAt(resolve);
      const head = tracker.parse(where, grounds);
      return readerAt(async () => head);
    },
    watch: (keys, given) =>
      watchKeys({ ...parts, ...limits, tracker, now, isFixed: Boolean(trust.fixed) }, keys, given),
    on(event, listener) {
      if (event !== 'status') throw invalidInput(`The only event is "status", not ${describe(event)}.`);
      if (typeof listener !== 'function') throw invalidInput('The listener must be a function.');
      return events.on(listener);
    },
    stats() {
      const endpoints = pool.peers.map((peer) => peer.stats());
      return {
        requests: endpoints.reduce((sum, { requests }) => sum + requests, 0),
        bytesReceived: pool.peers.reduce((sum, { bytesReceived }) => sum + bytesReceived, 0),
        ...counts,
        storeReads: store.reads,
        memoryBytes: caches.reduce((sum, { memoryBytes }) => sum + memoryBytes, 0),
        endpoints,
      };
    },
    close: () => (closing ??= close()),
  };
}
