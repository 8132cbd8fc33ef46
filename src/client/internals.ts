/** What typed reads need of a client beyond its public methods. None of it is public API. */
import type { Ledger } from '../cache/ledger.js';
import type { ProofCache } from '../cache/proof-cache.js';
import type { SubtreeCache } from '../cache/subtree-cache.js';
import { invalidInput } from '../common/errors.js';
import { describe } from '../common/input.js';
import type { Head, TrustContext, TrustSource } from '../trust/trust.js';
import type { Client } from './client.js';
import type { Reader } from './reader.js';
import type { Services, Session, Shape, System } from './system.js';

/** A property, so that it survives a spread and a UI framework's proxy. */
export const INTERNALS: unique symbol = /* @__PURE__ */ Symbol('merklight');

export interface Internals<S extends Shape> {
  readonly system: System<S>;
  readonly session: Session<S>;
  readonly services: Services;
  readonly trust: TrustSource;
  /** Those that the session has made. */
  readonly caches: readonly (SubtreeCache | ProofCache)[];
  readonly ledger: Ledger;
  /** Aborts with `CLOSED`. */
  readonly lifetime: AbortSignal;
  /** It has one head, which does not age: it is pinned, or comes from `client.at(...)`. */
  readonly isFixed: boolean;
  /** The head that a read would use now. Hand out only a copy. With `fresh`, it syncs first if it can. */
  head(allowStale: boolean, signal: AbortSignal, fresh?: boolean): Promise<Head<S['root']>>;
  /** Resolves once the head is in the store. */
  headSaved(): Promise<void>;
  /** Puts a question to the trust source, under the limits of a sync. */
  askTrust<T>(signal: AbortSignal, question: (context: TrustContext) => T | Promise<T>): Promise<T>;
  /** A client with this one's store, engine, clock and given limits. It closes when this one does. */
  dependent<D extends Shape>(options: { system: System<D>; trust: TrustSource }): Client<D>;
}

export function internalsOf<S extends Shape>(reader: Reader<S>): Internals<S> {
  const internals = (reader as { [INTERNALS]?: () => Internals<S> } | undefined)?.[INTERNALS];
  if (internals) return internals();
  throw invalidInput(`The first argument must be a client or client.at(...), not ${describe(reader)}.`);
}
