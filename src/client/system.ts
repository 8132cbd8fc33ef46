/** What a system gives the client, and what it gets. None of it is public API. */
import type { TreeFormat } from '../cache/node.js';
import type { ProofCache } from '../cache/proof-cache.js';
import type { SubtreeCache } from '../cache/subtree-cache.js';
import type { KeyRange, Page } from '../common/range.js';
import type { Engine } from '../engine/engine.js';
import type { Endpoint, Fetch } from '../rpc/endpoint.js';
import type { Link, Pool } from '../rpc/pool.js';
import type { Head, HeadInput } from '../trust/trust.js';
import type { Pace } from './limits.js';

/** The types of one system's roots, keys and values. */
export interface Shape {
  root: Uint8Array | bigint;
  keyInput: unknown;
  key: unknown;
  value: unknown;
  /** What its ranges take beside the usual options. */
  rangeOptions?: unknown;
}

export interface Services {
  readonly engine: Engine;
  readonly pool: Pool;
  /** `share` is the cache's part of `limits.maxMemoryBytes`. Default: all. */
  subtrees(format: TreeFormat, share?: number): SubtreeCache;
  proofs(format: string, share?: number): ProofCache;
  /** Counts one key or page as answered with or without a request. */
  count(cached: boolean): void;
}

/** Bytes outside the tree that its nodes name by hash, and that a snapshot carries. */
export interface Attachments {
  readonly cache: ProofCache;
  /** Each is cached as `idOf(hash, key)`. */
  readonly key: Uint8Array;
  namedIn(node: Uint8Array): Uint8Array | undefined;
  hash(bytes: Uint8Array): Uint8Array;
}

/** Each key's proof, as the byte strings that a receipt holds (docs/formats.md). */
export type Proofs<Key> = Map<Key, Uint8Array[]>;

/** One client's use of a system. */
export interface Session<S extends Shape> {
  readonly attachments?: Attachments;
  /** A proven value or `null` for each key. */
  read(head: Head<S['root']>, keys: readonly S['key'][], signal: AbortSignal): Promise<(S['value'] | null)[]>;
  /** As `read`, and puts in `proofs` what the kernel accepted for each key. */
  prove?(
    head: Head<S['root']>,
    keys: readonly S['key'][],
    signal: AbortSignal,
    proofs: Proofs<S['key']>,
  ): Promise<unknown>;
  /** Starts a scan, on trees ordered by key: a function that proves the first page of what is left. */
  scan?(head: Head<S['root']>): (rest: KeyRange, signal: AbortSignal) => Promise<Page>;
  /** In the place of `scan`, where a range has options of the system's own. Throws `INVALID_INPUT`. */
  scanWith?(options: S['rangeOptions']): NonNullable<Session<S>['scan']>;
  /** What one endpoint says its head is, newest or at a height. Unproven. */
  claimHead?(link: Link, height?: bigint): Promise<HeadInput>;
  /** The head in the header that hashes to `hash`. */
  resolveHead?(hash: Uint8Array, signal: AbortSignal): Promise<HeadInput>;
}

/** What `oasis()` and its like return, for `createClient`. How it works is left out of the published types. */
export interface System<S extends Shape = Shape> {
  /** Never set: it carries the types of the system's roots, keys and values. */
  readonly shape?: S;
  /** Names the chain and tree in stored keys. ASCII. */
  readonly id: string;
  /** @internal */
  readonly endpoints: readonly Endpoint[];
  /** @internal */
  readonly fetch: Fetch | undefined;
  /** @internal */
  readonly pace: Pace;
  /** @internal Its newest blocks may be replaced, so another block at a known height is no fork. */
  readonly reorganises?: boolean;
  /** @internal Returns a copy, and throws `INVALID_INPUT`. */
  parseRoot(root: unknown): S['root'];
  /** @internal Likewise. */
  parseKey(key: S['keyInput']): S['key'];
  /** @internal */
  connect(services: Services): Session<S>;
}
