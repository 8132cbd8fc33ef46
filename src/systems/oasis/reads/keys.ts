/** Where oasis-core and the runtime SDK keep what the typed reads ask for. */
import { numberToBytesBE } from '@noble/curves/utils.js';
import { sha512_256 } from '@noble/hashes/sha2.js';
import { concat } from '../../../common/bytes.js';

export const ACCOUNT = 0x50;
export const DEBONDING_BY_DELEGATOR = 0x54;
export const DELEGATION_BY_DELEGATOR = 0x5a;

export const RUNTIME_STATE = 0x20;
export const QUEUE_METADATA = 0x28;
export const QUEUED_MESSAGE = 0x29;
export const PAST_ROOTS = 0x2a;

export const IO_TAG = 0x45;
export const IO_TRANSACTION = 0x54;

export const HASH_LENGTH = 32;

/** A number is one byte, and a bigint eight. */
export function keyOf(...parts: (number | bigint | Uint8Array)[]): Uint8Array {
  return concat(
    ...parts.map((part) => {
      if (typeof part === 'number') return Uint8Array.of(part);
      return typeof part === 'bigint' ? numberToBytesBE(part, 8) : part;
    }),
  );
}

/** Consensus keys hold the hash of a runtime's id. */
export function runtimeKey(kind: number, id: Uint8Array, ...counter: bigint[]): Uint8Array {
  return keyOf(kind, sha512_256(id), ...counter);
}
