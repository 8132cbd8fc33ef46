import { concat } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { type BytesLike, requireArray, requireObject, toBytes } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { lookup } from './kernel.js';

export interface Reply {
  /** The bytes of the active entry with the key, or else of the one just before it. */
  entry: BytesLike;
  proof: BytesLike;
  /** All eight, in order. Without them, the trusted root is that of the one tree. */
  shardRoots?: readonly BytesLike[] | null;
}

export interface Claim extends Reply {
  /** The root hash that you trust. */
  root: BytesLike;
  key: BytesLike;
}

/** The entry, the proof and, if there are any, the shard roots as one run of bytes. */
export function replyParts({ entry, proof, shardRoots }: Reply): Uint8Array[] {
  const parts = [toBytes(entry, 'entry'), toBytes(proof, 'proof')];
  if (shardRoots == null) return parts;
  requireArray(shardRoots, 'shardRoots');
  if (shardRoots.length !== 8) throw invalidInput(`shardRoots must hold 8 roots, not ${shardRoots.length}.`);
  return [...parts, concat(...Array.from(shardRoots, (root, i) => toBytes(root, `shardRoots[${i}]`, 32)))];
}

/**
 * Checks a MoeingADS or OnvaKV proof of one key. `value` is `null` for a proven absence. Rejects with
 * `INVALID_PROOF`, `INCOMPLETE_PROOF`, `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example const { value } = await verify({ root, key, entry, proof, shardRoots });
 */
export function verify(claim: Claim, options?: VerifyOptions): Promise<{ value: Uint8Array | null }> {
  return withEngine(options, (engine) => {
    requireObject(claim, 'The claim');
    return lookup(engine, replyParts(claim), toBytes(claim.root, 'root', 32), toBytes(claim.key, 'key'));
  });
}
