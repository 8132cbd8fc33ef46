/** The Grain LFSR from which the Poseidon paper (appendix F) draws its constants. */

/** The last 80 bits, one to a byte, in a ring. */
const ring = memory.data(128);
let oldest = 0;

function tap(index: i32): u32 {
  return load<u8>(ring + ((oldest + index) & 127));
}

function push(bit: u32): void {
  store<u8>(ring + ((oldest++ + 80) & 127), bit);
}

function step(): u32 {
  const bit = tap(0) ^ tap(13) ^ tap(23) ^ tap(38) ^ tap(51) ^ tap(62);
  push(bit);
  return bit;
}

function pushNumber(value: u32, bits: i32): void {
  while (bits--) push((value >> bits) & 1);
}

export function seedGrain(width: i32, fullRounds: i32, partialRounds: i32): void {
  pushNumber(1, 2); // A prime field
  pushNumber(0, 4); // The S-box is a power
  pushNumber(254, 12);
  pushNumber(width, 12);
  pushNumber(fullRounds, 10);
  pushNumber(partialRounds, 10);
  pushNumber(u32.MAX_VALUE, 30);
  for (let i = 0; i < 160; i++) step();
}

/** Writes the next 254-bit number as 32 little-endian bytes. */
export function drawNumber(out: usize): void {
  let byte: u32 = 0;
  for (let bit = 253; bit >= 0; bit--) {
    while (!step()) step();
    byte = (byte << 1) | step();
    store<u8>(out + (bit >> 3), byte);
  }
}
