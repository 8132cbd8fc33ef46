import { invalidInput } from '../../common/errors.js';
import { type BytesLike, requireObject, toBytes } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { lookup } from './kernel.js';
import { type KeyInput, type PathVersion, parseKey, parsePathVersion } from './keys.js';

export interface BatchClaim {
  /** The state commitment that you trust. */
  root: BytesLike;
  /** In the single or the batch encoding. */
  proof: BytesLike;
  /** How keys become paths. Default: 1. */
  pathVersion?: PathVersion;
}

export type Claim = BatchClaim & ({ key: KeyInput; path?: undefined } | { path: BytesLike; key?: undefined });

/**
 * Checks the proof of one register. `value` is `null` for a proven absence. Rejects with `INVALID_PROOF`,
 * `INCOMPLETE_PROOF`, `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example const { value } = await verify({ root, key: { owner, key }, proof });
 */
export function verify(claim: Claim, options?: VerifyOptions): Promise<{ value: Uint8Array | null }> {
  return withEngine(options, async (engine) => {
    requireObject(claim, 'The claim');
    if ((claim.key === undefined) === (claim.path === undefined)) {
      throw invalidInput('The claim needs exactly one of key and path.');
    }
    const { path } = parseKey(
      claim.path === undefined ? claim.key : { path: claim.path },
      parsePathVersion(claim.pathVersion),
    );
    return {
      value: await lookup(engine, toBytes(claim.proof, 'proof'), toBytes(claim.root, 'root', 32), path),
    };
  });
}
