import type { Session, Shape } from '../client/system.js';
import type { MerklightError } from '../common/errors.js';
import type { BytesLike, IntegerLike } from '../common/input.js';
import type { Pool } from '../rpc/pool.js';
import type { TrustedRecord } from '../store/trusted-record.js';

/** A root that the client believes. */
export interface Head<Root = Uint8Array> {
  readonly root: Root;
  /** The height whose state `root` commits. */
  readonly height: bigint;
  /** Milliseconds since 1970, where the chain says. */
  readonly time?: number;
  /** The block's hash, on systems that name blocks by it. */
  readonly hash?: Uint8Array;
  /** How old it was at a call with `allowStale`, in milliseconds. A pinned head does not age. */
  readonly ageMs?: number;
  /** Why it is believed: the trust source's name. */
  readonly trust: string;
}

export interface HeadInput {
  readonly root?: BytesLike | IntegerLike;
  /** The block's hash. On Ethereum it is enough alone: the rest comes from a header that hashes to it. */
  readonly hash?: BytesLike;
  readonly height?: IntegerLike;
  readonly time?: number;
}

export interface TrustContext {
  readonly signal: AbortSignal;
  /** The client's clock, in milliseconds. */
  now(): number;
  /** @internal */
  readonly pool: Pool;
  /** @internal */
  readonly session: Session<Shape>;
  /** @internal Checks a head, and gives it this source's name. */
  parseHead(head: HeadInput): Head<Shape['root']>;
  /** @internal Becomes a status event. */
  progress(step: { height: bigint; target: bigint }): void;
  /** @internal State of this source's own, for this chain and `name`, whatever the endpoints are. */
  record<T>(name: string, version: number): TrustedRecord<T>;
}

/** Where roots come from. The client believes what it returns, and proves everything else from there. */
export interface TrustSource {
  /** Becomes `head.trust`. */
  readonly name: string;
  /** The newest head. One lower than the client already has is ignored. */
  latest(context: TrustContext): HeadInput | Promise<HeadInput>;
  /** The head at a height, for `client.at(height)`. */
  at?(height: bigint, context: TrustContext): HeadInput | Promise<HeadInput>;
  /**
   * Lets the head be kept in the store, and resumed by a source with the same `id` on the same chain and
   * endpoints. It must change with whatever changes the grounds for belief.
   */
  readonly id?: string;
  /** @internal `TRUST_EXPIRED`, if a head of this source is too old to be followed, even with `allowStale`. */
  expiry?(head: Head<Shape['root']>, nowMs: number): MerklightError | undefined;
  /** @internal It has one head, which does not age. */
  readonly fixed?: boolean;
}
