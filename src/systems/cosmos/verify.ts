import { isBytes } from '@noble/hashes/utils.js';
import { utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { type BytesLike, describe, requireObject, toBytes } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { checkStoreProof, lookup } from './kernel.js';
import { type ProofOps, parseProofOps } from './ops.js';
import type { SpecLike } from './spec.js';

export interface Claim {
  /** The app hash that you trust. The state at height h is under that of header h + 1. */
  root: BytesLike;
  /** The store's name, such as `'bank'`. */
  store: string | Uint8Array;
  key: BytesLike;
  /** The `proofOps` of an `abci_query` reply. */
  proof: ProofOps | ProofOps['ops'];
}

export interface Ics23Claim {
  /** The root of the one tree, which you trust. */
  root: BytesLike;
  key: BytesLike;
  /** A `CommitmentProof` as protobuf: existence, non-existence, batch or compressed. */
  proof: BytesLike;
  spec: SpecLike;
}

function toStoreName(store: unknown): Uint8Array {
  const name = typeof store === 'string' ? utf8(store) : store;
  if (isBytes(name) && name.length) return name;
  throw invalidInput(`store must be a store's name, such as 'bank', not ${describe(store)}.`);
}

/**
 * Checks the proof of a store query. `value` is `null` for a proven absence. Rejects with `INVALID_PROOF`,
 * `INCOMPLETE_PROOF` (sound, but silent on this key), `LIMIT_EXCEEDED`, `UNSUPPORTED` or `INVALID_INPUT`.
 *
 * @example const { value } = await verify({ root, store: 'bank', key, proof: response.proofOps });
 */
export function verify(claim: Claim, options?: VerifyOptions): Promise<{ value: Uint8Array | null }> {
  return withEngine(options, async (engine) => {
    requireObject(claim, 'The claim');
    const root = toBytes(claim.root, 'root', 32);
    const store = toStoreName(claim.store);
    const key = toBytes(claim.key, 'key');
    const { proof } = claim;
    if (proof instanceof Promise) throw invalidInput('proof is a promise: await it first.');
    if (typeof proof !== 'object' || isBytes(proof)) {
      throw invalidInput(
        `proof must be a reply's proofOps, not ${describe(proof)}. For the bytes of one proof, use verifyIcs23.`,
      );
    }
    const { keyProof, storeProof } = parseProofOps(proof, store, key);
    const { value } = await checkStoreProof(engine, root, store, key, keyProof, storeProof);
    return { value };
  });
}

/**
 * Checks one ICS-23 proof against the root of one tree. It resolves and rejects as `verify` does.
 *
 * @example const { value } = await verifyIcs23({ root, key, proof, spec: 'iavl' });
 */
export function verifyIcs23(
  claim: Ics23Claim,
  options?: VerifyOptions,
): Promise<{ value: Uint8Array | null }> {
  return withEngine(options, (engine) => {
    requireObject(claim, 'The claim');
    const root = toBytes(claim.root, 'root', 32);
    return lookup(engine, root, toBytes(claim.key, 'key'), toBytes(claim.proof, 'proof'), claim.spec);
  });
}
