import { type BytesLike, requireObject, toBytes } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { lookup, toKey, toValue } from './kernel.js';
import { type ModelOptions, parseModel } from './model.js';

/** What a server sends. */
export interface Reply {
  /** The Go proof's `Bytes()`. */
  proof: BytesLike;
  /** Needed for a presence: the proof holds only a commitment to it. */
  value?: BytesLike | null;
}

export interface Claim extends Reply, ModelOptions {
  /** The root hash that you trust. */
  root: BytesLike;
  key: BytesLike;
}

/**
 * Checks a unitrie proof of one key. `value` is `null` for a proven absence. Rejects with `INCOMPLETE_PROOF` where
 * the root does not decide, or with `INVALID_PROOF`, `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example const { value } = await verify({ root, key, value: offered, proof, arity: 16, hashSize: 32 });
 */
export function verify(claim: Claim, options?: VerifyOptions): Promise<{ value: Uint8Array | null }> {
  return withEngine(options, (engine) => {
    requireObject(claim, 'The claim');
    const model = parseModel(claim);
    const root = toBytes(claim.root, 'root', model.hashSize);
    return lookup(
      engine,
      model,
      root,
      toKey(claim.key, model),
      toBytes(claim.proof, 'proof'),
      toValue(claim.value),
    );
  });
}
