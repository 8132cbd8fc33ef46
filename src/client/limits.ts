import { invalidInput, plainText } from '../common/errors.js';
import { requireObject, toCount, toDuration } from '../common/input.js';

export interface Limits {
  /** For one HTTP exchange, body included. Default: 10 seconds. */
  requestTimeoutMs: number;
  /** For getting one answer out of the endpoints, with all retries and failover. Default: 30 seconds. */
  deadlineMs: number;
  /** How often one endpoint is asked again after a failure that may pass. Default: 2. */
  retries: number;
  /** To each endpoint. Default: 8. */
  maxConcurrentRequests: number;
  /** Default: 8 MiB. */
  maxResponseBytes: number;
  /** For the cache's layer in memory. Default: 16 MiB. */
  maxMemoryBytes: number;
  /** For the cache in the store, every chain's together. Default: 128 MiB. */
  maxStoreBytes: number;
  /** How many of the chain's newest roots stay cached. Default: 64. */
  keepRecent: number;
  /** Of older roots, the first in each span of this many heights stays too. Default: 0, for none. */
  keepEvery: number;
  /** A read looks for a newer head when the last look is this long ago. Default: about one block. */
  refreshMs: number;
  /** An older head is `STALE_HEAD`. `Infinity` allows any age. The default depends on the system. */
  maxHeadAgeMs: number;
}

/** The two limits whose defaults depend on how fast the chain moves. */
export type Pace = Readonly<Pick<Limits, 'refreshMs' | 'maxHeadAgeMs'>>;

export function parseLimits(given: Partial<Limits> = {}, pace: Pace): Limits {
  requireObject(given, 'limits');
  const limits: Limits = {
    requestTimeoutMs: toDuration(given.requestTimeoutMs ?? 10_000, 'limits.requestTimeoutMs'),
    deadlineMs: toDuration(given.deadlineMs ?? 30_000, 'limits.deadlineMs'),
    retries: toCount(given.retries ?? 2, 'limits.retries'),
    maxConcurrentRequests: toCount(given.maxConcurrentRequests ?? 8, 'limits.maxConcurrentRequests', 1),
    maxResponseBytes: toCount(given.maxResponseBytes ?? 8 << 20, 'limits.maxResponseBytes', 1),
    maxMemoryBytes: toCount(given.maxMemoryBytes ?? 16 << 20, 'limits.maxMemoryBytes'),
    maxStoreBytes: toCount(given.maxStoreBytes ?? 128 << 20, 'limits.maxStoreBytes'),
    keepRecent: toCount(given.keepRecent ?? 64, 'limits.keepRecent', 1),
    keepEvery: toCount(given.keepEvery ?? 0, 'limits.keepEvery'),
    refreshMs: toCount(given.refreshMs ?? pace.refreshMs, 'limits.refreshMs'),
    maxHeadAgeMs: toCount(given.maxHeadAgeMs ?? pace.maxHeadAgeMs, 'limits.maxHeadAgeMs'),
  };
  const unknown = Object.keys(given).find((name) => !(name in limits));
  if (unknown) {
    throw invalidInput(
      `There is no limit "${plainText(unknown)}". The limits are ${Object.keys(limits).join(', ')}.`,
    );
  }
  return limits;
}
