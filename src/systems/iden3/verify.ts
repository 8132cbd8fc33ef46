import { invalidInput } from '../../common/errors.js';
import { type BytesLike, requireObject } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { type ElementLike, toElement } from './field.js';
import { checkProof, hashElements } from './kernel.js';
import { readProof } from './proof.js';
import { type Variant, withKernel } from './variant.js';

export interface Claim {
  /** The root that you trust. */
  root: ElementLike;
  /** With `variant`: the hIndex, or the entry's 8 elements, which give the value too. */
  key: ElementLike | readonly ElementLike[];
  /** Needed to prove presence, unless the proof is the contract's tuple, which holds it. */
  value?: ElementLike | null;
  /** Binary, any JSON spelling (parsed or as text), or the contract's tuple. */
  proof: BytesLike | object;
  variant?: Variant;
}

function toEntry(key: readonly unknown[], { variant, value }: Claim): bigint[] {
  if (!variant || key.length !== 8 || value != null) {
    throw invalidInput(
      "key can be an array only as an entry of 8 elements, with variant 'v0.0.8' and no value.",
    );
  }
  return Array.from(key, (element, i) => toElement(element, `key[${i}]`));
}

/**
 * Checks a sparse Merkle proof of one key. `value` is `null` for a proven absence, whatever value was passed, so
 * always look at it. Rejects with `INVALID_PROOF`, `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example const { value } = await verify({ root, key: 4n, value: 444n, proof });
 */
export function verify(claim: Claim, options?: VerifyOptions): Promise<{ value: bigint | null }> {
  return withEngine(options, (engine) => {
    requireObject(claim, 'The claim');
    const root = toElement(claim.root, 'root');
    const key = Array.isArray(claim.key) ? toEntry(claim.key, claim) : toElement(claim.key, 'key');
    const value = claim.value == null ? undefined : toElement(claim.value, 'value');
    if (claim.proof === undefined) throw invalidInput('proof is missing.');
    const proof = readProof(claim.proof);
    // The caller may reuse the bytes while an entry is hashed.
    const bytes = claim.variant ? new Uint8Array(proof.bytes) : proof.bytes;
    return withKernel(claim.variant, async (kernel) => {
      if (!Array.isArray(key)) return checkProof(engine, root, key, value ?? proof.value, bytes, kernel);
      const halves = [key.slice(0, 4), key.slice(4)];
      const [hIndex, hValue] = await Promise.all(halves.map((half) => hashElements(engine, half, kernel)));
      return checkProof(engine, root, hIndex!, hValue, bytes, kernel);
    });
  });
}
