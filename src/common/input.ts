/** The edge where callers' values become bytes and bigints. Every refusal names the argument. */
import { hexToBytes, isBytes } from '@noble/hashes/utils.js';
import { invalidInput, plainText } from './errors.js';

/** A `Uint8Array`, or hex with or without `0x`, in any case. */
export type BytesLike = Uint8Array | string;
/** A `bigint`, a safe integer or decimal text. */
export type IntegerLike = bigint | number | string;

export function describe(value: unknown): string {
  if (typeof value === 'string') return `"${plainText(value, 24)}"`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  return String(value);
}

/** May return the caller's own array: use `copyBytes` for what is kept past the current call. */
export function toBytes(value: unknown, name: string, length?: number): Uint8Array {
  const bytes = typeof value === 'string' ? fromHex(value, name) : value;
  if (!isBytes(bytes)) throw invalidInput(`${name} must be a Uint8Array or hex, not ${describe(value)}.`);
  if (length !== undefined && bytes.length !== length) {
    throw invalidInput(`${name} must be ${length} bytes long, not ${bytes.length}.`);
  }
  return bytes;
}

export function copyBytes(value: unknown, name: string, length?: number): Uint8Array {
  return new Uint8Array(toBytes(value, name, length));
}

function fromHex(text: string, name: string): Uint8Array {
  try {
    return hexToBytes(text.replace(/^0x/i, ''));
  } catch {
    // Only then is it worth scanning the text for the cause.
  }
  // Pasted hex is often padded or wrapped.
  const digits = text.replace(/\s+/g, '').replace(/^0x/i, '');
  if (/[^0-9a-f]/i.test(digits)) {
    throw invalidInput(
      `${name} ${describe(text)} is not hex. To use text, pass new TextEncoder().encode(text).`,
    );
  }
  if (digits.length % 2) throw invalidInput(`${name} has an odd number of hex digits (${digits.length}).`);
  return hexToBytes(digits);
}

export function toUnsigned(value: unknown, name: string, bits: number = 64): bigint {
  if (typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value)) {
    throw invalidInput(`${name} is past 2^53, where a number loses digits. Pass a bigint or decimal text.`);
  }
  const whole =
    typeof value === 'bigint' ||
    Number.isSafeInteger(value) ||
    (typeof value === 'string' && /^\d{1,160}$/.test(value.trim()));
  const integer = whole ? BigInt(value as IntegerLike) : -1n;
  if (BigInt.asUintN(bits, integer) !== integer) {
    throw invalidInput(`${name} must be a whole number from 0 to 2^${bits} - 1, not ${describe(value)}.`);
  }
  return integer;
}

export function toCount(value: unknown, name: string, least: number = 0): number {
  const count = value === Infinity ? value : Number(toUnsigned(value, name, 53));
  if (count < least) throw invalidInput(`${name} must be at least ${least}, not ${count}.`);
  return count;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isBytes(value);
}

export function requireObject(value: unknown, name: string): void {
  if (!isRecord(value)) throw invalidInput(`${name} must be an object, not ${describe(value)}.`);
}

export function requireArray(value: unknown, name: string): void {
  if (!Array.isArray(value)) throw invalidInput(`${name} must be an array, not ${describe(value)}.`);
}

/** Milliseconds for a timer, which fires at once when given more than 2^31 - 1. */
export function toDuration(value: unknown, name: string): number {
  return Math.min(toCount(value, name, 1), 2 ** 31 - 1);
}
