/** SHA-512/256 (FIPS 180-4): SHA-512 with its own initial values, cut to 32 bytes. */
import { compress } from '../generated/sha512';
import { copy32, copyWords } from '../runtime/bytes';

const BLOCK: usize = 128;
const INITIAL = memory.data<u64>([
  0x22312194fc2bf72c, 0x9f555fa3c84c64c2, 0x2393b86b6f53b151, 0x963877195940eabd, 0x96283ee2a88effe3,
  0xbe5e1e2553863992, 0x2b0199fc2c85b8aa, 0x0eb72ddc81c52ca2,
]);
const STATE = memory.data(64, 16);
const TAIL = memory.data(2 * <i32>BLOCK + 16, 16);

/** Writes 32 bytes to `digest`, which may overlap the message. */
export function sha512_256(message: usize, length: usize, digest: usize): void {
  copy32(STATE, INITIAL);
  copy32(STATE + 32, INITIAL + 32);
  let left = length;
  for (; left >= BLOCK; left -= BLOCK, message += BLOCK) compress(STATE, message);

  const padded: usize = left < BLOCK - 16 ? BLOCK : 2 * BLOCK;
  copyWords(TAIL, message, left);
  store<u64>(TAIL + left, 0x80);
  for (let i = left + 8; i < padded - 8; i += 8) store<u64>(TAIL + i, 0);
  store<u64>(TAIL + padded - 8, bswap<u64>((<u64>length) << 3));
  for (let i: usize = 0; i < padded; i += BLOCK) compress(STATE, TAIL + i);

  for (let i: usize = 0; i < 32; i += 8) store<u64>(digest + i, bswap<u64>(load<u64>(STATE + i)));
}
