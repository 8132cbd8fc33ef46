/** Inputs and results as JSON text. Each string is marked, so that bigints and bytes survive. */
import { hexToBytes, isBytes } from '@noble/hashes/utils.js';
import { toHex } from '../common/bytes.js';
import { invalidInput, messageOf, plainText } from '../common/errors.js';

const MAX_LENGTH = 65_536;

function mark(value: unknown): unknown {
  if (typeof value === 'string') return `t${value}`;
  if (typeof value === 'bigint') return `n${value}`;
  if (isBytes(value)) return `x${toHex(value)}`;
  if (value == null || typeof value === 'boolean' || Number.isFinite(value)) return value;
  if (Array.isArray(value)) return value.map(mark);
  if (Object.prototype.toString.call(value) !== '[object Object]') {
    throw new Error('it may hold only JSON data, bigints and bytes');
  }
  // Sorted, so that equal inputs are equal text.
  const fields = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(fields.map(([key, field]) => [key, mark(field)]));
}

function unmark(_key: string, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const rest = value.slice(1);
  if (value[0] === 'n') return BigInt(rest);
  return value[0] === 'x' ? hexToBytes(rest) : rest;
}

/** `undefined` is the empty text. */
export function encodeValue(value: unknown, name: string): string {
  try {
    const text = JSON.stringify(mark(value)) ?? '';
    if (text.length > MAX_LENGTH) throw new Error(`it takes more than ${MAX_LENGTH} characters`);
    return text;
  } catch (error) {
    throw invalidInput(`${name} cannot be stored: ${plainText(messageOf(error))}.`);
  }
}

export function decodeValue(text: string): unknown {
  return text ? JSON.parse(text, unmark) : undefined;
}
