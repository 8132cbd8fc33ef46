// The parts of Amino, the SDK's first encoding, that differ from protobuf; and the refusals of this folder.
import { sha256 } from '@noble/hashes/sha2.js';
import { concat, equalBytes } from '../../../common/bytes.js';
import { MerklightError, invalidProof } from '../../../common/errors.js';
import { ProtoMessage } from '../../../common/protobuf-reader.js';
import { varint } from '../../../common/protobuf-writer.js';

const MAX_PROOF_BYTES = 2 ** 20;

export function requireAtMost(count: number, limit: number, reason: string, what: string): void {
  if (count > limit) {
    throw new MerklightError('LIMIT_EXCEEDED', `The proof has more than ${limit} ${what}.`, { reason });
  }
}

export const requireSize = (size: number): void => requireAtMost(size, MAX_PROOF_BYTES, 'TOO_LARGE', 'bytes');

export const zigzag = (value: bigint): Uint8Array => varint((value << 1n) ^ (value >> 63n));

export const prefixed = (bytes: Uint8Array): Uint8Array => concat(varint(bytes.length), bytes);

/** SHA-256, which Tendermint cut to 20 bytes before 0.26. */
export const digest = (length: number, ...parts: Uint8Array[]): Uint8Array =>
  sha256(concat(...parts)).subarray(0, length);

/** What follows a length prefix that covers all the rest of `data`. */
export function unprefixed(data: Uint8Array): Uint8Array | undefined {
  for (let width = 1; width <= Math.min(4, data.length); width++) {
    if (equalBytes(data.subarray(0, width), varint(data.length - width))) return data.subarray(width);
  }
  return undefined;
}

/** Reads field 1 of an op's message, which holds its proof. */
export function decodeOp<T>(body: Uint8Array, read: (proof: ProtoMessage) => T): T {
  requireSize(body.length);
  try {
    return read(new ProtoMessage(body).message(1));
  } catch (error) {
    throw error instanceof MerklightError ? error : invalidProof('MALFORMED', 'its bytes cannot be decoded');
  }
}
