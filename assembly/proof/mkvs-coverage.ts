/**
 * What an Oasis proof says about the keys in [start, end). It hears of every leaf and every left-out
 * subtree in key order. A range is complete only if no left-out subtree could hold one of its keys;
 * a lookup is the range that holds one key.
 */
import { emitField, emitSpace, rewind } from '../runtime/batch';
import { bitAt, compareBytes } from '../runtime/bytes';

/** Bit depths are u16 upstream. */
export const MAX_KEY_BITS: u32 = 0xffff;

/** The key bits that lead to the node being read, zero from the last bit to the end of its byte. */
const PATH = memory.data(8192 + 8);

export const enum Question {
  /** Only the hashes are checked. */
  None,
  Key,
  Forward,
  Backward,
}

let question: Question = Question.None;
let start: usize = 0;
let startLength: usize = 0;
/** 0 when the range has no end. */
let end: usize = 0;
let endLength: usize = 0;
let firstOutput: usize = 0;

/** Whether a left-out subtree could hold a key that was asked about. */
export let hasGap = false;

export function ask(kind: Question, from: usize, fromLength: usize, to: usize, toLength: usize): void {
  question = kind;
  start = from;
  startLength = fromLength;
  end = to;
  endLength = toLength;
  firstOutput = emitSpace(0);
  hasGap = false;
}

export function setPathBit(index: u32, bit: u32): void {
  const byte = PATH + (index >> 3);
  const shift = 7 - (index & 7);
  store<u8>(byte, <u8>(((<u32>load<u8>(byte)) & (0xfe << shift)) | (bit << shift)));
}

export function extendPath(depth: u32, bits: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) setPathBit(depth + i, bitAt(bits, i));
}

export function pathBit(index: u32): u32 {
  return bitAt(PATH, index);
}

/** Whether `key` begins with the path's first `depth` bits. */
export function followsPath(key: usize, keyLength: usize, depth: u32): bool {
  if (keyLength < <usize>((depth + 7) >> 3)) return false;
  const whole = <usize>(depth >> 3);
  for (let i: usize = 0; i < whole; i++) if (load<u8>(key + i) != load<u8>(PATH + i)) return false;
  return (<u32>(load<u8>(key + whole) ^ load<u8>(PATH + whole))) >> (8 - (depth & 7)) == 0;
}

function isBeforeEnd(key: usize, keyLength: usize): bool {
  return !end || compareBytes(key, keyLength, end, endLength) < 0;
}

function isAsked(key: usize, keyLength: usize): bool {
  const order = compareBytes(key, keyLength, start, startLength);
  return question == Question.Key ? order == 0 : order >= 0 && isBeforeEnd(key, keyLength);
}

export function seeLeaf(key: usize, keyLength: usize, value: usize, valueLength: usize): void {
  if (question == Question.None || !isAsked(key, keyLength)) return;
  // Nothing beyond a gap is handed on, in either direction.
  if (hasGap && question == Question.Forward) return;
  if (question != Question.Key) emitField(key, keyLength);
  emitField(value, valueLength);
}

function isLastBitOther(depth: u32): bool {
  return depth > 0 && <usize>depth <= startLength * 8 && bitAt(start, depth - 1) != pathBit(depth - 1);
}

/** A left-out subtree under the path's first `depth` bits; in a leaf slot, only the path itself. */
export function seeLeftOut(depth: u32, isLeafSlot: bool): void {
  if (question == Question.None) return;
  // The usual case in a lookup: the key turned the other way just above.
  if (question == Question.Key && isLastBitOther(depth)) return;
  // The padded path is the least key that the subtree can hold.
  const leastLength = <usize>((depth + 7) >> 3);
  const straddlesStart = !isLeafSlot && followsPath(start, startLength, depth);
  if (!straddlesStart && !isAsked(PATH, leastLength)) return;
  hasGap = true;
  if (question == Question.Backward) rewind(firstOutput);
}
