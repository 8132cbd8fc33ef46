/**
 * SHA-256 of one byte and two hashes. The second block holds one byte of the message, so it has only
 * 256 possible schedules, and each is worked out once.
 */
import { compress } from '../generated/sha256';
import { ROUND_CONSTANTS, finish } from '../generated/sha256-tail';
import { copy32 } from '../runtime/bytes';
import { INITIAL } from './sha256';

const STATE = memory.data(32, 16);
const MESSAGE = memory.data(80, 16);
const SCHEDULES = memory.data(256 * 256, 16);

function expand(words: usize, lastByte: u32): void {
  store<u32>(words, (lastByte << 24) | 0x800000);
  store<u32>(words, 65 * 8, 60);
  for (let at = words; at < words + 192; at += 4) {
    const x = load<u32>(at, 4);
    const y = load<u32>(at, 56);
    const mixed = (rotr(x, 7) ^ rotr(x, 18) ^ (x >> 3)) + (rotr(y, 17) ^ rotr(y, 19) ^ (y >> 10));
    store<u32>(at, load<u32>(at) + load<u32>(at, 36) + mixed, 64);
  }
  for (let i: usize = 0; i < 256; i += 4) {
    store<u32>(words + i, load<u32>(words + i) + load<u32>(ROUND_CONSTANTS + i));
  }
}

/** `digest` may be `left` or `right`. */
export function hashNode(prefix: u32, left: usize, right: usize, digest: usize): void {
  const lastByte = <u32>load<u8>(right, 31);
  const words = SCHEDULES + ((<usize>lastByte) << 8);
  // No finished schedule starts with a zero word.
  if (!load<u32>(words)) expand(words, lastByte);
  store<u8>(MESSAGE, prefix);
  copy32(MESSAGE + 1, left);
  copy32(MESSAGE + 33, right);
  copy32(STATE, INITIAL);
  compress(STATE, MESSAGE);
  finish(STATE, words, digest);
}
