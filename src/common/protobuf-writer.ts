/** Writes proto3 messages field by field. As in proto3, a zero or empty scalar is left out. */
import { concat, NO_BYTES, utf8 } from './bytes.js';

const VARINT = 0;
const LENGTH_DELIMITED = 2;

/** A negative number takes ten bytes, as an int64 does. */
export function varint(value: bigint | number): Uint8Array {
  // Nearly every tag and length.
  if (value >= 0 && value < 0x80) return new Uint8Array([Number(value)]);
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 0x7fn; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  bytes.push(Number(rest));
  return new Uint8Array(bytes);
}

function tag(field: number, wireType: number): Uint8Array {
  return varint(field * 8 + wireType);
}

export function varintField(field: number, value: bigint | number): Uint8Array {
  return value ? concat(tag(field, VARINT), varint(value)) : NO_BYTES;
}

export function bytesField(field: number, value: Uint8Array): Uint8Array {
  return value.length ? messageField(field, value) : NO_BYTES;
}

export function textField(field: number, value: string): Uint8Array {
  return bytesField(field, utf8(value));
}

/** An embedded message made of `fields`. It is written even when empty. */
export function messageField(field: number, ...fields: Uint8Array[]): Uint8Array {
  const length = fields.reduce((sum, each) => sum + each.length, 0);
  return concat(tag(field, LENGTH_DELIMITED), varint(length), ...fields);
}
