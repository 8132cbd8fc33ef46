import { isRecord, requireObject } from '../../../common/input.js';
import { type VerifyOptions, withEngine } from '../../../engine/standalone.js';
import type { TrustContext, TrustSource } from '../../../trust/trust.js';
import { type ElementLike, toElement } from '../field.js';
import { checkProof, hashElements } from '../kernel.js';
import { readProof } from '../proof.js';
import { parseId } from './identity.js';

export interface GistClaim {
  /** The root of the global identity state tree that you trust, or a trust source whose root it is. */
  root: ElementLike | TrustSource;
  /** A DID, its base58 part, or the identifier as an element. */
  id: ElementLike;
  /** The identity's supposed state. Needed for presence, unless the proof is the contract's tuple. */
  value?: ElementLike;
  proof: unknown;
}

/** Asks a source directly, since a client would outweigh the rest of this call. */
async function trustedRoot(root: GistClaim['root'], signal: AbortSignal | undefined): Promise<bigint> {
  if (!isRecord(root) || typeof root.latest !== 'function') return toElement(root, 'root');
  const context = { signal: signal ?? new AbortController().signal, now: Date.now } as TrustContext;
  return toElement((await (root as TrustSource).latest(context))?.root, 'The trust source’s root');
}

/**
 * Resolves to the identity's state under a GIST root, or to `null` if it has published none.
 *
 * @example const { value } = await verifyGist({ root, id: did, value: state, proof });
 */
export function verifyGist(claim: GistClaim, options?: VerifyOptions): Promise<{ value: bigint | null }> {
  return withEngine(options, async (engine) => {
    requireObject(claim, 'The argument of verifyGist');
    const id = parseId(claim.id);
    const proof = readProof(claim.proof);
    // The tuple's value is only a candidate: it must hash to the root like any other.
    const value = claim.value == null ? proof.value : toElement(claim.value, 'value');
    // The caller may reuse the bytes while the key is hashed.
    const bytes = new Uint8Array(proof.bytes);
    const root = await trustedRoot(claim.root, options?.signal);
    return checkProof(engine, root, await hashElements(engine, [id]), value, bytes);
  });
}
