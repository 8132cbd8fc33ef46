export function copy32(to: usize, from: usize): void {
  store<u64>(to, load<u64>(from));
  store<u64>(to, load<u64>(from, 8), 8);
  store<u64>(to, load<u64>(from, 16), 16);
  store<u64>(to, load<u64>(from, 24), 24);
}

/** Copies exactly `length` bytes, which must be 16 to 32. */
export function copyHash(to: usize, from: usize, length: usize): void {
  store<u64>(to, load<u64>(from));
  store<u64>(to, load<u64>(from, 8), 8);
  store<u64>(to + length - 16, load<u64>(from + length - 16));
  store<u64>(to + length - 8, load<u64>(from + length - 8));
}

export function equal32(a: usize, b: usize): bool {
  return (
    ((load<u64>(a) ^ load<u64>(b)) |
      (load<u64>(a, 8) ^ load<u64>(b, 8)) |
      (load<u64>(a, 16) ^ load<u64>(b, 16)) |
      (load<u64>(a, 24) ^ load<u64>(b, 24))) ==
    0
  );
}

/** Cheaper than `memory.copy` for a few bytes. Reads and writes up to 7 bytes too many. */
export function copyWords(to: usize, from: usize, length: usize): void {
  for (let i: usize = 0; i < length; i += 8) store<u64>(to + i, load<u64>(from + i));
}

/** Bytewise order; a prefix sorts before its extensions. */
export function compareBytes(a: usize, aLength: usize, b: usize, bLength: usize): i32 {
  const shared = min(aLength, bLength);
  let i: usize = 0;
  while (i + 8 <= shared && load<u64>(a + i) == load<u64>(b + i)) i += 8;
  for (; i < shared; i++) {
    const difference = <i32>load<u8>(a + i) - <i32>load<u8>(b + i);
    if (difference != 0) return difference;
  }
  return <i32>aLength - <i32>bLength;
}

/** Bit `index`, counted from the top bit of byte 0. */
export function bitAt(bytes: usize, index: u32): u32 {
  return ((<u32>load<u8>(bytes + (index >> 3))) >> (7 - (index & 7))) & 1;
}
