/** Strict RLP, an item at a time: only the shortest form of each length and integer is read. */
import { invalid } from '../runtime/batch';

/** The payload of the item read last. The next item starts at `itemEnd`. */
export let itemStart: usize = 0;
export let itemEnd: usize = 0;
export let isList: bool = false;

function cutShort(): bool {
  return invalid('BAD_RLP: an RLP item runs past the end of what holds it');
}

function notShortest(): bool {
  return invalid('BAD_RLP: an RLP item is not in its shortest form');
}

/** Reads the item at `at`, which must end by `end`. */
export function readItem(at: usize, end: usize): bool {
  if (at >= end) return cutShort();
  const head = <usize>load<u8>(at);
  let length: usize = 1;
  if (head >= 0x80) {
    at++;
    length = head & 0x3f;
    if (length > 55) {
      const digits = length - 55;
      if (digits > end - at) return cutShort();
      if (load<u8>(at) == 0) return notShortest();
      if (digits > 4) return cutShort();
      length = 0;
      for (const stop = at + digits; at < stop; at++) length = (length << 8) | load<u8>(at);
      if (length <= 55) return notShortest();
    }
    if (length > end - at) return cutShort();
    if (head == 0x81 && load<u8>(at) < 0x80) return notShortest();
  }
  isList = head >= 0xc0;
  itemStart = at;
  itemEnd = at + length;
  return true;
}

/** Reads an item that must fill `at` to `end`. */
export function readWhole(at: usize, end: usize): bool {
  return readItem(at, end) && (itemEnd == end || invalid('BAD_RLP: bytes follow an RLP item'));
}

/** Whether the item read last is an integer of at most 256 bits. */
export function isInteger(): bool {
  return !isList && itemEnd - itemStart <= 32 && (itemEnd == itemStart || load<u8>(itemStart) != 0);
}

export function isHash(): bool {
  return !isList && itemEnd - itemStart == 32;
}
