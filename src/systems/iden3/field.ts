/** Elements of the BN254 scalar field. As bytes or hex they are little-endian. Nothing is ever reduced. */
import { isBytes } from '@noble/hashes/utils.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import { describe, toBytes, toUnsigned } from '../../common/input.js';

export const PRIME = 21888242871839275222246405745257275088548364400416034343698204186575808495617n;

/** A `bigint`, a safe integer, decimal text, or little-endian bytes (a `Uint8Array`, or hex after `0x`). */
export type ElementLike = bigint | number | string | Uint8Array;

function inField(n: bigint, name: string, hint: string = ''): bigint {
  if (n < 0n || n >= PRIME) {
    const message = `${name} is outside the field: it must be from 0 to the BN254 prime - 1.${hint}`;
    throw new MerklightError('INVALID_INPUT', message, { reason: 'NOT_IN_FIELD' });
  }
  return n;
}

function fromLittleEndian(bytes: Uint8Array, name: string): bigint {
  if (bytes.length < 1 || bytes.length > 32) {
    throw invalidInput(`${name} must be 1 to 32 bytes long, not ${bytes.length}.`);
  }
  const padded = new Uint8Array(32);
  padded.set(bytes);
  return inField(bytesElement(padded), name, ' Bytes and hex are read as little-endian.');
}

export function toElement(value: unknown, name: string): bigint {
  if (typeof value === 'bigint') return inField(value, name);
  if (isBytes(value) || (typeof value === 'string' && /^\s*0x/i.test(value))) {
    return fromLittleEndian(toBytes(value, name), name);
  }
  if (typeof value === 'string' && /^[\da-f]{64}$/i.test(value.trim()) && /[a-f]/i.test(value)) {
    throw invalidInput(`${name} ${describe(value)} is not decimal. Put 0x before little-endian hex.`);
  }
  return inField(toUnsigned(value, name, 256), name);
}

/** For fields that are hex by definition: 32 little-endian bytes, with or without `0x`. */
export function elementFromHex(text: unknown, name: string): bigint {
  if (typeof text !== 'string') throw invalidInput(`${name} must be hex, not ${describe(text)}.`);
  return fromLittleEndian(toBytes(text, name, 32), name);
}

/** 32 bytes for each, back to back. They must be below 2^256. */
export function packElements(elements: readonly bigint[]): Uint8Array {
  const bytes = new Uint8Array(32 * elements.length);
  const view = new DataView(bytes.buffer);
  let at = 0;
  for (let n of elements) {
    for (let word = 0; word < 4; word++, at += 8, n >>= 64n) view.setBigUint64(at, n, true);
    if (n) throw invalidInput('A field element is negative or longer than 32 bytes.');
  }
  return bytes;
}

export function elementBytes(n: bigint): Uint8Array {
  return packElements([n]);
}

/** The number in the first 32 bytes, which need not be in the field. */
export function bytesElement(bytes: Uint8Array): bigint {
  let n = 0n;
  if (bytes.length < 32) return bytes.reduceRight((high, byte) => (high << 8n) | BigInt(byte), n);
  const view = new DataView(bytes.buffer, bytes.byteOffset, 32);
  for (let at = 24; at >= 0; at -= 8) n = (n << 64n) | view.getBigUint64(at, true);
  return n;
}
