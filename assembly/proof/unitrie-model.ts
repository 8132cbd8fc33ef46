/** A unitrie's parameters, and how it fills the slots that a node's hash covers. */
import { blake2b } from '../hash/blake2b';

export const MODEL_SIZE: usize = 20;
export const UNSTATED: usize = 0;
export const SEPARATOR: u8 = 0x2b;
export const MAX_INLINE_VALUE: usize = 62;

export let arity: usize = 0;
export let digitBits: usize = 0;
export let hashSize: usize = 0;
/** What the application states of its keys and of the value, in bytes. */
export let fixedKeyLength: usize = 0;
export let fixedValueLength: usize = 0;
let threshold: usize = 0;

const TERMINAL = memory.data(64, 16);

export function setModel(model: usize): void {
  arity = load<u32>(model);
  hashSize = load<u32>(model, 4);
  threshold = load<u32>(model, 8);
  fixedKeyLength = load<u32>(model, 12);
  fixedValueLength = load<u32>(model, 16);
  digitBits = ctz(arity);
}

export function digitsIn(bytes: usize): usize {
  return (bytes << 3) / digitBits;
}

export function digitAt(packed: usize, index: usize): usize {
  const bit = index * digitBits;
  return ((<usize>load<u8>(packed + (bit >> 3))) >> (8 - digitBits - (bit & 7))) & (arity - 1);
}

export function unpack(to: usize, packed: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) store<u8>(to + i, <u8>digitAt(packed, i));
}

/** The length without trailing zeros. */
export function trimmed(bytes: usize, length: usize): usize {
  while (length >= 8 && !load<u64>(bytes + length - 8)) length -= 8;
  while (length && !load<u8>(bytes + length - 1)) length--;
  return length;
}

/** Writes the bytes if they fit a slot, else their hash. Returns the length written. */
export function fit(slot: usize, bytes: usize, length: usize): usize {
  if (length > hashSize) blake2b(bytes, length, slot, hashSize);
  else memory.copy(slot, bytes, length);
  return min(length, hashSize);
}

export function terminalHeader(valueLength: usize): u8 {
  const body = valueLength > MAX_INLINE_VALUE ? hashSize - 1 : valueLength | 0x80;
  return <u8>(valueLength > threshold ? body | 0x40 : body);
}

export function fitTerminal(slot: usize, value: usize, length: usize): usize {
  const inline = length <= MAX_INLINE_VALUE;
  if (inline) memory.copy(TERMINAL + 1, value, length);
  else blake2b(value, length, TERMINAL, hashSize);
  store<u8>(TERMINAL, terminalHeader(length));
  return fit(slot, TERMINAL, inline ? length + 1 : hashSize);
}
