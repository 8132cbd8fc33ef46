/** Writes msgpack in its shortest form. Each function returns the address after what it wrote. */
import { copy32 } from '../runtime/bytes';
import { HASH_HEAD, HASH_ITEM, NIL } from './msgpack';

function writeHead(to: usize, head: u8, value: u64, size: usize): usize {
  store<u8>(to, head);
  for (let i = size; i > 0; i--, value >>= 8) store<u8>(to + i, <u8>value);
  return to + 1 + size;
}

export function writeUnsigned(to: usize, value: u64): usize {
  if (value < 0x80) return writeHead(to, <u8>value, 0, 0);
  const form: u8 = value >> 32 ? 3 : value >> 16 ? 2 : value >> 8 ? 1 : 0;
  return writeHead(to, 0xcc + form, value, (<usize>1) << form);
}

export function writeArrayHead(to: usize, count: u32): usize {
  if (count < 16) return writeHead(to, <u8>(0x90 + count), 0, 0);
  return count >> 16 ? writeHead(to, 0xdd, count, 4) : writeHead(to, 0xdc, count, 2);
}

export function writeRaw(to: usize, from: usize, length: usize): usize {
  memory.copy(to, from, length);
  return to + length;
}

export function writeBin(to: usize, from: usize, length: usize): usize {
  const form: u8 = length >> 16 ? 2 : length >> 8 ? 1 : 0;
  return writeRaw(writeHead(to, 0xc4 + form, length, (<usize>1) << form), from, length);
}

/** Nil if `hash` is 0. */
export function writeHash(to: usize, hash: usize): usize {
  if (!hash) return writeHead(to, NIL, 0, 0);
  store<u16>(to, HASH_HEAD);
  copy32(to + 2, hash);
  return to + HASH_ITEM;
}
