/** Proven values, decoded. One of an unknown shape is refused: read as zero, it would be a wrong answer. */
import { isBytes, numberToBytesBE } from '@noble/curves/utils.js';
import { decode } from 'cborg';
import { NO_BYTES, toHex } from '../../../common/bytes.js';
import { MerklightError } from '../../../common/errors.js';

export type Fields = ReadonlyMap<unknown, unknown>;

function unknownEncoding(cause?: unknown): MerklightError {
  const message = 'The value is proven, but is not in a form that this version of merklight can read.';
  return new MerklightError('UNSUPPORTED', message, { reason: 'UNKNOWN_ENCODING' }, { cause });
}

/** Absence becomes `undefined`, like a field that Go left out for being zero. */
export function decodeValue(value: Uint8Array | null | undefined): unknown {
  try {
    // Maps, because some have bytes or numbers for keys.
    return value ? decode(value, { useMaps: true }) : undefined;
  } catch (error) {
    throw unknownEncoding(error);
  }
}

export function asFields(value: unknown): Fields {
  if (value == null) return new Map();
  if (value instanceof Map) return value;
  throw unknownEncoding();
}

export function asList(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw unknownEncoding();
}

export function asBytes(value: unknown, length?: number): Uint8Array {
  const bytes = value ?? new Uint8Array(0);
  if (isBytes(bytes) && (length === undefined || bytes.length === length)) return bytes;
  throw unknownEncoding();
}

export function asInteger(value: unknown): bigint {
  const integer = value ?? 0;
  const isWhole = typeof integer === 'bigint' || Number.isSafeInteger(integer);
  if (isWhole && (integer as number) >= 0) return BigInt(integer as number);
  throw unknownEncoding();
}

/** An amount is big-endian bytes, and none for zero. */
export function asQuantity(value: unknown): bigint {
  return BigInt(`0x0${toHex(asBytes(value))}`);
}

export function quantityBytes(amount: bigint): Uint8Array {
  return amount ? numberToBytesBE(amount, Math.ceil(amount.toString(16).length / 2)) : NO_BYTES;
}
