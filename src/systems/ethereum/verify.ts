import { invalidInput, plainText } from '../../common/errors.js';
import { type BytesLike, isRecord, requireArray, requireObject, toBytes } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { borrowScratch, parseProofReply } from './get-proof.js';
import { type ProvenAccount, proveAccount } from './kernel.js';
import { type SlotLike, parseAddress, parseSlot } from './keys.js';

/** The fields of an `eth_getProof` result that are read. */
interface ProofResult {
  accountProof: readonly BytesLike[] | null;
  storageProof?: readonly { key: BytesLike; proof: readonly BytesLike[] | null }[] | null;
}

export interface Claim {
  /** The state root that you trust. */
  root: BytesLike;
  address: BytesLike;
  slots?: readonly SlotLike[];
  /** The result of `eth_getProof`, or the whole JSON-RPC reply. */
  proof: ProofResult | { result: ProofResult };
}

/** Names the caller's slips, which must not read as an endpoint's bad proof. */
function toResult(proof: unknown): unknown {
  if (proof instanceof Promise) throw invalidInput('proof is a promise: await it first.');
  if (typeof proof === 'string') throw invalidInput('proof is text: pass JSON.parse(text).');
  if (Array.isArray(proof)) throw invalidInput('proof is a list: pass { accountProof: list }.');
  requireObject(proof, 'proof');
  const { result, error } = proof as Record<string, unknown>;
  if (isRecord(error) && typeof error.message === 'string') {
    throw invalidInput(`proof is a JSON-RPC error: "${plainText(error.message)}".`);
  }
  return result ?? proof;
}

/**
 * Checks an `eth_getProof` result. `value` is `null` for an account that is proven absent; `storage` has the
 * value of each of `slots`. Rejects with `INVALID_PROOF`, `INCOMPLETE_PROOF` (sound, but silent on this
 * address or a slot), `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example const { value, storage } = await verify({ root, address, slots: [0], proof });
 */
export function verify(claim: Claim, options?: VerifyOptions): Promise<ProvenAccount> {
  return withEngine(options, (engine) => {
    requireObject(claim, 'The claim');
    const root = toBytes(claim.root, 'root', 32);
    const address = parseAddress(claim.address);
    requireArray(claim.slots ?? [], 'slots');
    const slots = [...(claim.slots ?? [])].map((slot) => parseSlot(slot));
    const proofs = parseProofReply(toResult(claim.proof), slots, borrowScratch());
    return proveAccount(engine, root, address, ...proofs);
  });
}
