import { encode } from 'cborg';
import { MerklightError, invalidInput } from '../../common/errors.js';
import { type BytesLike, isRecord, requireObject, toBytes } from '../../common/input.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { lookup } from './kernel.js';

/** Bit depths are 16-bit, so no tree holds a longer key. */
export const MAX_KEY_BYTES = 8191;

interface DecodedProof {
  v?: number;
  entries: readonly (BytesLike | null)[];
  untrusted_root: BytesLike;
}

export interface Claim {
  /** The state root that you trust. */
  root: BytesLike;
  key: BytesLike;
  /** A proof or a whole `{ proof }` reply, as CBOR or decoded. */
  proof: BytesLike | DecodedProof | { proof: DecodedProof };
}

export function toKey(key: unknown): Uint8Array {
  const bytes = toBytes(key, 'key');
  if (bytes.length > MAX_KEY_BYTES) {
    throw invalidInput(`An Oasis key is at most ${MAX_KEY_BYTES} bytes long, not ${bytes.length}.`);
  }
  return bytes;
}

function toProofBytes(proof: unknown): Uint8Array {
  if (!isRecord(proof)) return toBytes(proof, 'proof');
  // The caller's slips, which must not read as an endpoint's bad proof.
  if (proof instanceof ArrayBuffer)
    throw invalidInput('proof is an ArrayBuffer. Pass new Uint8Array(buffer).');
  if (proof instanceof Promise) throw invalidInput('proof is a promise: await it first.');
  const { v, entries, untrusted_root } = isRecord(proof.proof) ? proof.proof : proof;
  try {
    return encode({
      v: v ?? 0,
      entries: (entries as unknown[]).map((entry) => (entry == null ? null : toBytes(entry, 'entry'))),
      untrusted_root: toBytes(untrusted_root, 'untrusted_root'),
    });
  } catch (cause) {
    const message =
      'The proof is invalid: it is not { v?, entries, untrusted_root } with bytes as Uint8Array or hex.';
    throw new MerklightError('INVALID_PROOF', message, { reason: 'MALFORMED' }, { cause });
  }
}

/**
 * Checks an MKVS proof of one key. `value` is `null` for a proven absence. Rejects with `INVALID_PROOF`,
 * `INCOMPLETE_PROOF` (sound, but silent on this key), `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example const { value } = await verify({ root, key, proof });
 */
export function verify(claim: Claim, options?: VerifyOptions): Promise<{ value: Uint8Array | null }> {
  return withEngine(options, (engine) => {
    requireObject(claim, 'The claim');
    const root = toBytes(claim.root, 'root', 32);
    const key = toKey(claim.key);
    return lookup(engine, toProofBytes(claim.proof), root, key);
  });
}
