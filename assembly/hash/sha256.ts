/** SHA-256 (FIPS 180-4). */
import { compress } from '../generated/sha256';
import { copy32, copyWords } from '../runtime/bytes';

const BLOCK: usize = 64;
export const INITIAL = memory.data<u32>([
  0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
]);
const STATE = memory.data(32, 16);
const TAIL = memory.data(2 * <i32>BLOCK + 16, 16);

/** Writes 32 bytes to `digest`, which may overlap the message. */
export function sha256(message: usize, length: usize, digest: usize): void {
  copy32(STATE, INITIAL);
  let left = length;
  for (; left >= BLOCK; left -= BLOCK, message += BLOCK) compress(STATE, message);

  const padded: usize = left < BLOCK - 8 ? BLOCK : 2 * BLOCK;
  copyWords(TAIL, message, left);
  store<u64>(TAIL + left, 0x80);
  for (let i = left + 8; i < padded - 8; i += 8) store<u64>(TAIL + i, 0);
  store<u64>(TAIL + padded - 8, bswap<u64>((<u64>length) << 3));
  for (let i: usize = 0; i < padded; i += BLOCK) compress(STATE, TAIL + i);

  for (let i: usize = 0; i < 32; i += 4) store<u32>(digest + i, bswap<u32>(load<u32>(STATE + i)));
}
