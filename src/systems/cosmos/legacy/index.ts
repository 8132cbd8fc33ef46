// Proofs of Cosmos SDK 0.39 and older. They hold only the hash of a value, so the caller supplies the value.
import { invalidInput, invalidProof } from '../../../common/errors.js';
import {
  type BytesLike,
  copyBytes,
  type IntegerLike,
  requireObject,
  toBytes,
} from '../../../common/input.js';
import { provenStoreRoot } from './multistore.js';
import { checkRangeProof } from './range-proof.js';
import { readReply, toName } from './reply.js';

interface LegacyClaim {
  /** The root that you trust. Its length, 20 or 32 bytes, selects the hash. */
  root: BytesLike;
  key: BytesLike;
  /** The value to prove. Leave it out to prove an absence. */
  value?: BytesLike | null;
}

interface RangeClaim extends LegacyClaim {
  /** The data of an `iavl:v` or `iavl:a` op. */
  proof: BytesLike;
}

/** Text is base64, as the RPC sends it. */
type Ops = readonly { type: string; key: Uint8Array | string; data: Uint8Array | string }[];

interface StoreClaim extends LegacyClaim {
  store: string;
  proof:
    | Ops
    | { ops: Ops }
    | {
        rangeProof: BytesLike;
        storeInfos: readonly { name: string; version: IntegerLike; hash: BytesLike }[];
      };
  /** `ripemd160` for a 20-byte app hash from before September 2018. */
  infoHash?: 'sha256' | 'ripemd160';
}

function readClaim(claim: LegacyClaim): { root: Uint8Array; key: Uint8Array; value: Uint8Array | null } {
  requireObject(claim, 'The claim');
  const root = toBytes(claim.root, 'root');
  if (root.length !== 20 && root.length !== 32) {
    throw invalidInput(`root must be 20 or 32 bytes long, not ${root.length}.`);
  }
  const value = claim.value == null ? null : copyBytes(claim.value, 'value');
  return { root, key: toBytes(claim.key, 'key'), value };
}

/**
 * Checks an IAVL `RangeProof` against a store's root. `value` is `null` for a proven absence. Rejects with
 * `INVALID_PROOF`, `INCOMPLETE_PROOF` (sound, but silent on this key), `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example await verifyRangeProof({ root, key, value, proof });
 */
export async function verifyRangeProof(claim: RangeClaim): Promise<{ value: Uint8Array | null }> {
  const { root, key, value } = readClaim(claim);
  checkRangeProof(root, root.length, key, value, toBytes(claim.proof, 'proof'));
  return { value };
}

/**
 * Checks both ops of a legacy reply against an app hash. Resolves and rejects as `verifyRangeProof` does.
 *
 * @example await verifyLegacy({ root: appHash, store: 'acc', key, value, proof: response.proof });
 */
export async function verifyLegacy(claim: StoreClaim): Promise<{ value: Uint8Array | null }> {
  const { root, key, value: given } = readClaim(claim);
  const { infoHash = 'sha256' } = claim;
  if (infoHash !== 'sha256' && (infoHash !== 'ripemd160' || root.length !== 20)) {
    throw invalidInput('infoHash must be "sha256", or "ripemd160" with a 20-byte root.');
  }
  const store = toName(claim.store, 'store');
  const { rangeProof, infos, claimsPresence } = readReply(claim.proof, store, key);
  let value = given;
  // The RPC writes no value and an empty value alike; the op's type says which to prove.
  if (claimsPresence !== undefined && !given?.length) value = claimsPresence ? new Uint8Array() : null;
  if (claimsPresence === false && value)
    throw invalidProof('BAD_OPS', 'a value came with an op for an absence');
  checkRangeProof(provenStoreRoot(root, infoHash, store, infos), root.length, key, value, rangeProof);
  return { value };
}
