/** Reads the JSON of transactions and receipts into the items that their roots commit to, and writes it back. */
import { hexToBytes } from '@noble/hashes/utils.js';
import { toHex } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { isRecord } from '../../common/input.js';

export type Hex = `0x${string}`;

export const hexOf = (bytes: Uint8Array): Hex => `0x${toHex(bytes)}`;
export const quantityOf = (value: bigint | number): Hex => `0x${value.toString(16)}`;
export const integerOf = (bytes: Uint8Array): bigint => BigInt(`0x0${toHex(bytes)}`);

export function badBody(why: string, reason: string = 'MALFORMED'): MerklightError {
  return new MerklightError('INVALID_PROOF', `The block’s contents are invalid: ${why}.`, { reason });
}

export function dataField(value: unknown, name: string, length?: number): Uint8Array {
  const isHex = typeof value === 'string' && value.length % 2 === 0 && /^0x[0-9a-f]*$/i.test(value);
  if (!isHex) throw badBody(`${name} is not hex`);
  if (length !== undefined && value.length !== 2 + 2 * length)
    throw badBody(`${name} is not ${length} bytes long`);
  return hexToBytes(value.slice(2));
}

/** Big-endian with no leading zeros, as RLP has it. */
export function integerField(value: unknown, name: string): Uint8Array {
  if (typeof value !== 'string' || !/^0x[0-9a-f]{1,64}$/i.test(value))
    throw badBody(`${name} is not a quantity`);
  const digits = value.replace(/^0x0*/i, '');
  return hexToBytes(digits.length % 2 ? `0${digits}` : digits);
}

/** Go servers write an empty list as null. */
export function listField(value: unknown, name: string): unknown[] {
  if (value != null && !Array.isArray(value)) throw badBody(`${name} is not a list`);
  return value ?? [];
}

export function recordField(value: unknown, name: string): Record<string, unknown> {
  if (!isRecord(value)) throw badBody(`${name} is not an object`);
  return value;
}
