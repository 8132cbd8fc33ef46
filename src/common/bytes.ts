export { bytesToHex as toHex, concatBytes as concat } from '@noble/hashes/utils.js';

export const NO_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Bytewise order; a prefix sorts before its extensions. */
export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i]! - b[i]!;
  return a.length - b.length;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && compareBytes(a, b) === 0;
}

/** One character per byte: a map key that sorts as the bytes do. */
export function toBinaryText(bytes: Uint8Array): string {
  const step = 4096;
  if (bytes.length <= step) return String.fromCharCode.apply(null, bytes as unknown as number[]);
  let text = '';
  for (let at = 0; at < bytes.length; at += step) text += toBinaryText(bytes.subarray(at, at + step));
  return text;
}

export function fromBinaryText(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function readU32(bytes: Uint8Array, at: number): number {
  return (bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)) >>> 0;
}

export function writeU32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >>> 8;
  bytes[at + 2] = value >>> 16;
  bytes[at + 3] = value >>> 24;
}

/** Fields: byte strings back to back, each behind its little-endian u32 length. */
export function joinFields(fields: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(fields.reduce((size, field) => size + 4 + field.length, 0));
  let at = 0;
  for (const field of fields) {
    writeU32(joined, at, field.length);
    joined.set(field, at + 4);
    at += 4 + field.length;
  }
  return joined;
}

/** Views of the fields in `joined`, up to the first that is cut short. */
export function splitFields(joined: Uint8Array, maxCount: number = Infinity): Uint8Array[] {
  const fields: Uint8Array[] = [];
  for (let at = 4; at <= joined.length && fields.length < maxCount; at += 4) {
    const end = at + readU32(joined, at - 4);
    if (end > joined.length) break;
    fields.push(joined.subarray(at, end));
    at = end;
  }
  return fields;
}
