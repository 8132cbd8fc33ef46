import { IV, STATE, compress } from '../generated/blake2b';

const LAST_BLOCK = memory.data(128, 16);

/** Unkeyed BLAKE2b with a digest of `size` bytes. */
export function blake2b(message: usize, length: usize, digest: usize, size: usize): void {
  memory.copy(STATE, IV, 64);
  store<u64>(STATE, load<u64>(IV) ^ 0x01010000 ^ (<u64>size));
  let done: usize = 0;
  for (; length - done > 128; done += 128) compress(message + done, <u64>(done + 128), 0);
  memory.fill(LAST_BLOCK, 0, 128);
  memory.copy(LAST_BLOCK, message + done, length - done);
  compress(LAST_BLOCK, <u64>length, u64.MAX_VALUE);
  memory.copy(digest, STATE, size);
}
