/** The Keccak sponge with a 256-bit digest (FIPS 202). Keccak-256 and SHA3-256 differ in one padding byte. */
import { STATE, permute } from '../generated/keccak';
import { copy32 } from '../runtime/bytes';

const RATE: usize = 136;

function mixIn(at: usize, word: u64): void {
  store<u64>(STATE + at, load<u64>(STATE + at) ^ word);
}

/** Writes 32 bytes to `digest`, which may overlap the message. Reads up to 8 bytes past the message. */
export function sponge256(padding: u8, message: usize, length: usize, digest: usize): void {
  for (let i: usize = 0; i < 200; i += 8) store<u64>(STATE + i, 0);
  for (; length >= RATE; length -= RATE, message += RATE) {
    for (let i: usize = 0; i < RATE; i += 8) mixIn(i, load<u64>(message + i));
    permute();
  }
  const whole = length & ~7;
  for (let i: usize = 0; i < whole; i += 8) mixIn(i, load<u64>(message + i));
  const bits = <u64>(length & 7) * 8;
  mixIn(whole, (load<u64>(message + whole) & (((<u64>1) << bits) - 1)) | ((<u64>padding) << bits));
  mixIn(RATE - 8, (<u64>1) << 63);
  permute();
  copy32(digest, STATE);
}

export function keccak256(message: usize, length: usize, digest: usize): void {
  sponge256(0x01, message, length, digest);
}
