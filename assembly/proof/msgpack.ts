/**
 * A strict msgpack reader: arrays, bin, nil and non-negative integers, each in its shortest form. So what was
 * read can be hashed as it lies. After the first refusal every read gives nothing, and `refused` stays set.
 */
import { invalid } from '../runtime/batch';

export const NIL: u8 = 0xc0;
/** The head of a 32-byte bin, as a little-endian u16. */
export const HASH_HEAD: u16 = 0x20c4;
/** A hash with its head. */
export const HASH_ITEM: usize = 34;

export let cursor: usize = 0;
export let refused = false;
/** The length of what `readBin()` returned last. */
export let binLength: usize = 0;
let end: usize = 0;

export function openMessage(start: usize, length: usize): void {
  cursor = start;
  end = start + length;
  refused = false;
}

export function refuse(why: string): bool {
  refused = true;
  cursor = end;
  return invalid(why);
}

/** True if the message was read to its last byte, with no refusal. */
export function closeMessage(): bool {
  if (cursor != end) refuse('TRAILING_BYTES: bytes follow its end');
  return !refused;
}

function take(length: usize): usize {
  if (length > end - cursor) {
    refuse('TRUNCATED: it is cut short');
    return 0;
  }
  cursor += length;
  return cursor - length;
}

function readBigEndian(size: usize, least: u64): u64 {
  const start = take(size);
  if (!start) return 0;
  let value: u64 = 0;
  for (let i: usize = 0; i < size; i++) value = (value << 8) | load<u8>(start + i);
  if (value >= least) return value;
  refuse('NOT_CANONICAL: a number or a length is not in its shortest form');
  return 0;
}

function readHead(): u32 {
  return <u32>readBigEndian(1, 0);
}

export function skipNil(): bool {
  if (cursor == end || load<u8>(cursor) != NIL) return false;
  cursor++;
  return true;
}

export function readUnsigned(): u64 {
  const head = readHead();
  if (head < 0x80) return head;
  if (head == 0xcc) return readBigEndian(1, 0x80);
  if (head > 0xcc && head <= 0xcf) return readBigEndian(1 << (head - 0xcc), (<u64>1) << (4 << (head - 0xcc)));
  refuse('MALFORMED: a non-negative integer is due where something else stands');
  return 0;
}

/** The count of items, which is no more than the bytes that are left. */
export function readArray(): u32 {
  const head = readHead();
  let count: u64 = 0;
  if (head >> 4 == 9) count = head & 15;
  else if (head == 0xdc) count = readBigEndian(2, 16);
  else if (head == 0xdd) count = readBigEndian(4, 0x10000);
  else refuse('MALFORMED: a msgpack array is due where something else stands');
  if (count > <u64>(end - cursor)) refuse('TRUNCATED: it is cut short');
  return refused ? 0 : <u32>count;
}

/** Go writes an empty list as nil or as an empty array, depending on how it came to be. */
export function readList(): u32 {
  return skipNil() ? 0 : readArray();
}

export function readStruct(fields: u32): void {
  if (readArray() != fields) refuse('MALFORMED: a structure has the wrong number of fields');
}

/** The address of the bytes, or 0 after a refusal. */
export function readBin(): usize {
  const head = readHead();
  binLength = 0;
  if (head == 0xc4) binLength = <usize>readBigEndian(1, 0);
  else if (head == 0xc5) binLength = <usize>readBigEndian(2, 0x100);
  else if (head == 0xc6) binLength = <usize>readBigEndian(4, 0x10000);
  else refuse('MALFORMED: msgpack bin is due where something else stands');
  return refused ? 0 : take(binLength);
}

export function readHash(): usize {
  if (end - cursor >= HASH_ITEM && load<u16>(cursor) == HASH_HEAD) return take(HASH_ITEM) + 2;
  readBin();
  refuse('HASH_LENGTH: a hash is not 32 bytes long');
  return 0;
}

/** 0 for nil. */
export function readOptionalHash(): usize {
  return skipNil() ? 0 : readHash();
}
