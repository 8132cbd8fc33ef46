/** HMAC (RFC 2104) over SHA-512/256, for keys of 32 bytes. */
import { emitSpace, rewind } from '../runtime/batch';
import { sha512_256 } from './sha512-256';

const BLOCK: usize = 128;

function writePaddedKey(to: usize, key: usize, pad: u64): void {
  for (let i: usize = 0; i < BLOCK; i += 8) store<u64>(to + i, i < 32 ? load<u64>(key + i) ^ pad : pad);
}

export function hmacSha512_256(key: usize, message: usize, length: usize, digest: usize): void {
  const scratch = emitSpace(BLOCK + length + 32);
  writePaddedKey(scratch, key, 0x3636363636363636);
  memory.copy(scratch + BLOCK, message, length);
  sha512_256(scratch, BLOCK + length, scratch + BLOCK);
  writePaddedKey(scratch, key, 0x5c5c5c5c5c5c5c5c);
  sha512_256(scratch, BLOCK + 32, digest);
  rewind(scratch);
}
