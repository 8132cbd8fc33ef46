import { requireObject } from '../../../common/input.js';
import { type VerifyOptions, withEngine } from '../../../engine/standalone.js';
import { type ElementLike, toElement } from '../field.js';
import { checkProof, hashElements } from '../kernel.js';
import { readProof } from '../proof.js';
import { parseDid } from './identity.js';

export interface GistClaim {
  /** The root of the global identity state tree that you trust. */
  root: ElementLike;
  /** A DID, its base58 part, or the identifier as an element. */
  id: ElementLike;
  /** The identity's supposed state. Needed for presence, unless the proof is the contract's tuple. */
  value?: ElementLike;
  proof: unknown;
}

function parseId(id: unknown): bigint {
  return typeof id === 'string' && !/^\s*(\d+\s*$|0x)/i.test(id) ? parseDid(id, 'id') : toElement(id, 'id');
}

/**
 * Resolves to the identity's state under a GIST root, or to `null` if it has published none.
 *
 * @example const { value } = await verifyGist({ root, id: did, value: state, proof });
 */
export function verifyGist(claim: GistClaim, options?: VerifyOptions): Promise<{ value: bigint | null }> {
  return withEngine(options, async (engine) => {
    requireObject(claim, 'The argument of verifyGist');
    const root = toElement(claim.root, 'root');
    const id = parseId(claim.id);
    const proof = readProof(claim.proof);
    // The tuple's value is only a candidate: it must hash to the root like any other.
    const value = claim.value == null ? proof.value : toElement(claim.value, 'value');
    // The caller may reuse the bytes while the key is hashed.
    const bytes = new Uint8Array(proof.bytes);
    return checkProof(engine, root, await hashElements(engine, [id]), value, bytes);
  });
}
