import { IV, STATE, compress } from '../generated/blake2b';
import { copy32, copyHash, copyWords } from '../runtime/bytes';

const LAST_BLOCK = memory.data(128 + 16, 16);

/** Unkeyed BLAKE2b with a digest of `size` bytes, 16 to 32. Reads up to 7 bytes past the message. */
export function blake2b(message: usize, length: usize, digest: usize, size: usize): void {
  copy32(STATE, IV);
  copy32(STATE + 32, IV + 32);
  store<u64>(STATE, load<u64>(IV) ^ 0x01010000 ^ (<u64>size));
  let done: usize = 0;
  for (; length - done > 128; done += 128) compress(message + done, <u64>(done + 128), 0);
  copyWords(LAST_BLOCK, message + done, length - done);
  for (let i = length - done; i < 128; i += 8) store<u64>(LAST_BLOCK + i, 0);
  compress(LAST_BLOCK, <u64>length, u64.MAX_VALUE);
  copyHash(digest, STATE, size);
}
