import type { Internals } from '../client/internals.js';
import type { Session, Shape } from '../client/system.js';
import type { Pool } from '../rpc/pool.js';
import { cacheTooSmall } from './filling.js';
import { Ledger } from './ledger.js';
import { ProofCache } from './proof-cache.js';
import { SubtreeCache } from './subtree-cache.js';

const MEMORY_BYTES = 4 << 20;

/** Reads as after a reload with no network: from the store alone. A miss is `CACHE_TOO_SMALL`. */
export async function offlineSession<S extends Shape>({
  system,
  services,
  ledger,
}: Internals<S>): Promise<Session<S>> {
  // A closed ledger takes no claims, so these reads evict nothing.
  const closed = new Ledger(ledger.store, ledger.policy);
  await closed.close();
  const refuse = (): Promise<never> => Promise.reject(cacheTooSmall());
  return system.connect({
    engine: services.engine,
    pool: { peers: [], prove: refuse, hear: refuse } as unknown as Pool,
    subtrees: (format) => new SubtreeCache(format, closed, MEMORY_BYTES),
    proofs: (format) => new ProofCache(format, closed, MEMORY_BYTES),
    count: () => undefined,
  });
}
