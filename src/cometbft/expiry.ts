import { MerklightError } from '../common/errors.js';

/** `TRUST_EXPIRED`, once the trusting period of a block has ended. */
export function expiryOf(
  block: { height: bigint; timeMs: number },
  trustingPeriodMs: number,
  nowMs: number,
): MerklightError | undefined {
  const expiredAt = block.timeMs + trustingPeriodMs;
  if (nowMs < expiredAt) return undefined;
  return new MerklightError(
    'TRUST_EXPIRED',
    `Trust in block ${block.height}, the newest that is verified, ended ${Math.round((nowMs - expiredAt) / 1000)} s ago. ` +
      'If this device’s clock is right, get a new checkpoint: take a recent block’s height and hash from your ' +
      'own node or from explorers that agree, not from these endpoints, and pass them to cometbft({ height, hash }).',
    { height: block.height, expiredAt },
  );
}
