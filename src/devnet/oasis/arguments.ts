/** Reads a call's CBOR argument as a Go node does: a missing field is its type's zero value. */
import { decode } from 'cborg';
import { NO_BYTES } from '../../common/bytes.js';
import { isRecord } from '../../common/input.js';
import { GrpcError, INTERNAL } from '../grpc-web.js';

function malformed(expected: string): GrpcError {
  return new GrpcError(INTERNAL, `grpc: error unmarshalling request: expected ${expected}`);
}

export function decodeArgument(message: Uint8Array): unknown {
  try {
    return decode(message, { allowIndefinite: false, rejectDuplicateMapKeys: true });
  } catch {
    throw malformed('CBOR');
  }
}

export function asRecord(value: unknown): Record<string, unknown> {
  value ??= {};
  if (!isRecord(value)) throw malformed('a map');
  return value;
}

export function asList(value: unknown): unknown[] {
  value ??= [];
  if (!Array.isArray(value)) throw malformed('an array');
  return value;
}

export function asBytes(value: unknown): Uint8Array {
  value ??= NO_BYTES;
  if (!(value instanceof Uint8Array)) throw malformed('a byte string');
  return value;
}

export function asHash(value: unknown): Uint8Array {
  const hash = asBytes(value ?? new Uint8Array(32));
  if (hash.length !== 32) throw malformed('32 bytes');
  return hash;
}

export function asUnsigned(value: unknown, bits: number): bigint {
  value ??= 0;
  const integer = typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value as number) : -1n;
  if (integer < 0n || integer >> BigInt(bits)) throw malformed(`an unsigned ${bits}-bit integer`);
  return integer;
}
