/** Keys as bit strings: bit 0 is the top bit of byte 0, and bits past the end read as 0. */

export function bitAt(key: Uint8Array, index: number): number {
  return ((key[index >> 3] ?? 0) >> (7 - (index & 7))) & 1;
}

/** How many leading bits the two keys share. */
export function sharedBits(a: Uint8Array, b: Uint8Array): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) if (a[i] !== b[i]) return i * 8 + Math.clz32(a[i]! ^ b[i]!) - 24;
  return length * 8;
}

/** The bits [from, to), packed from the top bit and padded with zeros. */
export function sliceBits(key: Uint8Array, from: number, to: number): Uint8Array {
  const bits = new Uint8Array((to - from + 7) >> 3);
  const first = from >> 3;
  const shift = from & 7;
  for (let i = 0; i < bits.length; i++) {
    bits[i] = ((key[first + i] ?? 0) << shift) | ((key[first + i + 1] ?? 0) >> (8 - shift));
  }
  const padding = bits.length * 8 - (to - from);
  if (padding) bits[bits.length - 1]! &= 0xff << padding;
  return bits;
}

/** The first `length` bits of the key, followed by `bit`. */
export function withBit(key: Uint8Array, length: number, bit: 0 | 1): Uint8Array {
  const extended = new Uint8Array((length >> 3) + 1);
  extended.set(sliceBits(key, 0, length));
  extended[length >> 3]! |= bit << (7 - (length & 7));
  return extended;
}
