import { toHex } from '../common/bytes.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  copyBytes,
  requireObject,
  toCount,
  toUnsigned,
} from '../common/input.js';
import type { TrustContext, TrustSource } from '../trust/trust.js';
import { type ChainSession, headOf } from './chain.js';
import { expiryOf } from './expiry.js';
import { Follower } from './follower.js';
import type { HeaderSource } from './headers.js';

export interface CometbftOptions {
  /** The height of a block that you trust, from somewhere other than the endpoints. */
  height: IntegerLike;
  /** That block's hash. */
  hash: BytesLike;
  /** How long a block's validators are believed. Keep it well below the chain's unbonding time. */
  trustingPeriodMs: number;
}

/**
 * Follows a CometBFT chain from a checkpoint by its validators' signatures, with every endpoint as a witness
 * to the others. The newest verified block is kept in the client's store, and resumed after a reload.
 *
 * @example cometbft({ height: 25300000, hash: '79ef…6efa', trustingPeriodMs: 10 * 86_400_000 })
 */
export function cometbft(options: CometbftOptions): TrustSource {
  requireObject(options, 'The argument of cometbft');
  const checkpoint = {
    height: toUnsigned(options.height, 'height', 63),
    hash: copyBytes(options.hash, 'hash', 32),
  };
  if (!checkpoint.height)
    throw invalidInput('height must be at least 1: it is that of the checkpoint’s block.');
  const trustingPeriodMs = toCount(options.trustingPeriodMs, 'trustingPeriodMs', 1);
  if (trustingPeriodMs === Infinity) {
    throw invalidInput('trustingPeriodMs must be finite, and below the chain’s unbonding time.');
  }
  /** By session, because one source may serve several clients. */
  const followers = new WeakMap<object, Follower>();

  function followerOf({ session }: TrustContext): Follower {
    const { chain } = session as ChainSession;
    if (!chain) {
      const message =
        'cometbft needs the consensus state of a CometBFT chain. For an Oasis runtime, use runtimeClient.';
      throw new MerklightError('UNSUPPORTED', message);
    }
    if (!followers.has(session)) followers.set(session, new Follower(chain, checkpoint, trustingPeriodMs));
    return followers.get(session)!;
  }

  const source: HeaderSource = {
    name: 'cometbft',
    id: `cometbft ${checkpoint.height} ${toHex(checkpoint.hash)}`,
    latest: async (context) => headOf(await followerOf(context).latest(context)),
    at: async (height, context) => headOf(await source.header(height + 1n, context)),
    header: async (height, context) => followerOf(context).header(height, context),
    expiry: ({ height, time = 0 }, nowMs) =>
      expiryOf({ height: height + 1n, timeMs: time }, trustingPeriodMs, nowMs),
  };
  return source;
}
