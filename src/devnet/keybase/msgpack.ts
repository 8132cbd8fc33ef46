/** The part of msgpack that merkletree2 writes, always in the shortest form. */

export type Packable = null | number | Uint8Array | readonly Packable[];

const NIL = 0xc0;
const FIXARRAY = 0x90;
/** A tag, and the bytes of the number that follows it. */
type Form = readonly [tag: number, width: number];
const UINT: readonly Form[] = [
  [0xcc, 1],
  [0xcd, 2],
  [0xce, 4],
  [0xcf, 8],
];
const BIN: readonly Form[] = [
  [0xc4, 1],
  [0xc5, 2],
  [0xc6, 4],
];
const ARRAY: readonly Form[] = [
  [0xdc, 2],
  [0xdd, 4],
];
const LONGEST_HEADER = 9;

/** Reused, since a long history encodes millions of short lists. */
let buffer = new Uint8Array(0);
let length = 0;

function reserve(bytes: number): void {
  if (length + bytes <= buffer.length) return;
  const grown = new Uint8Array(2 * (length + bytes));
  grown.set(buffer);
  buffer = grown;
}

function writeHeader(forms: readonly Form[], number: number): void {
  const [tag, width] = forms.find((form) => number < 256 ** form[1])!;
  buffer[length++] = tag;
  for (let i = width - 1; i >= 0; i--) buffer[length++] = Math.floor(number / 256 ** i) % 256;
}

function write(value: Packable): void {
  reserve(LONGEST_HEADER);
  if (value === null) {
    buffer[length++] = NIL;
  } else if (typeof value === 'number') {
    if (value < 0x80) buffer[length++] = value;
    else writeHeader(UINT, value);
  } else if (value instanceof Uint8Array) {
    writeHeader(BIN, value.length);
    reserve(value.length);
    buffer.set(value, length);
    length += value.length;
  } else {
    if (value.length < 16) buffer[length++] = FIXARRAY + value.length;
    else writeHeader(ARRAY, value.length);
    for (const item of value) write(item);
  }
}

/** The values one after the other, in a view that the next call overwrites. */
export function packBriefly(...values: Packable[]): Uint8Array {
  length = 0;
  for (const value of values) write(value);
  return buffer.subarray(0, length);
}

export function pack(value: Packable): Uint8Array<ArrayBuffer> {
  return packBriefly(value).slice();
}
