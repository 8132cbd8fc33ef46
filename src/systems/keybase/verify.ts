import { invalidInput } from '../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  copyBytes,
  requireObject,
  toBytes,
  toUnsigned,
} from '../../common/input.js';
import type { Engine } from '../../engine/engine.js';
import { type VerifyOptions, withEngine } from '../../engine/standalone.js';
import { base64Bytes } from './base64.js';
import { type Config, parseConfig } from './config.js';
import { type Version, checkExtension, checkInclusionExtension, lookup } from './kernel.js';

export interface Claim {
  /** The root hash that you trust. */
  root: BytesLike;
  key: BytesLike;
  /** msgpack `[value, proof]`: bytes, hex, or the base64 of `enc_value_with_proof`. */
  proof: BytesLike;
  /** Default: that of Keybase's production tree. */
  config?: Partial<Config>;
}

export interface ExtensionClaim {
  /** The version that you trust. */
  from: { seqno: IntegerLike; root: BytesLike };
  /** The version that is said to descend from it. */
  to: { seqno: IntegerLike; root: BytesLike };
  /** msgpack: bytes, hex or base64. */
  proof: BytesLike;
}

export interface InclusionExtensionClaim extends ExtensionClaim {
  key: BytesLike;
  /** What `key` is said to hold at `to`, or `null` for nothing. This kind of proof does not carry it. */
  value: BytesLike | null;
  config?: Partial<Config>;
}

function toProofBytes(proof: unknown): Uint8Array {
  // Every proof starts with the byte 0x92, whose base64 starts with a letter that hex lacks.
  if (typeof proof !== 'string' || !/^\s*k/.test(proof)) return toBytes(proof, 'proof');
  const bytes = base64Bytes(proof);
  if (!bytes) throw invalidInput('proof is neither hex nor whole base64.');
  return bytes;
}

function toVersion(version: ExtensionClaim['from'], name: string): Version {
  requireObject(version, name);
  return {
    seqno: toUnsigned(version.seqno, `${name}.seqno`, 63),
    root: toBytes(version.root, `${name}.root`, 32),
  };
}

/**
 * Checks a merkletree2 proof of one key. `value` is `null` for a proven absence. Rejects with `INVALID_PROOF`,
 * `LIMIT_EXCEEDED` or `INVALID_INPUT`.
 *
 * @example const { value } = await verify({ root, key, proof });
 */
export function verify(claim: Claim, options?: VerifyOptions): Promise<{ value: Uint8Array | null }> {
  return withEngine(options, (engine) => {
    requireObject(claim, 'The claim');
    const root = toBytes(claim.root, 'root', 32);
    return lookup(
      engine,
      toProofBytes(claim.proof),
      root,
      toBytes(claim.key, 'key'),
      parseConfig(claim.config),
    );
  });
}

/**
 * Checks that `to` descends from `from`; with `key` and `value`, also that the key holds that value at `to`.
 * Descent says nothing of what the versions in between did to any key. Rejects as `verify` does.
 *
 * @example await verifyExtension({ from: { seqno: 11, root: known }, to: { seqno: 30, root: offered }, proof });
 */
export function verifyExtension(
  claim: InclusionExtensionClaim,
  options?: VerifyOptions,
): Promise<{ value: Uint8Array | null }>;
export function verifyExtension(claim: ExtensionClaim, options?: VerifyOptions): Promise<void>;
export function verifyExtension(
  claim: ExtensionClaim & Partial<InclusionExtensionClaim>,
  options?: VerifyOptions,
): Promise<unknown> {
  return withEngine(options, (engine: Engine): Promise<unknown> => {
    requireObject(claim, 'The claim');
    const from = toVersion(claim.from, 'from');
    const to = toVersion(claim.to, 'to');
    const proof = toProofBytes(claim.proof);
    if (claim.key === undefined && claim.value === undefined) return checkExtension(engine, proof, from, to);

    const key = toBytes(claim.key, 'key');
    if (claim.value === undefined) {
      throw invalidInput(
        'An inclusion-extension proof does not carry the value. Pass value, or null for an absence.',
      );
    }
    const value = claim.value === null ? null : copyBytes(claim.value, 'value');
    const config = parseConfig(claim.config);
    return checkInclusionExtension(engine, proof, from, to, { key, value }, config).then(() => ({ value }));
  });
}
