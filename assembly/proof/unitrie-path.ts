/** Reads a unitrie proof along the caller's key, and hashes it up to the root. */
import { blake2b } from '../hash/blake2b';
import { invalid, pastLimit } from '../runtime/batch';
import { compareBytes, copyHash } from '../runtime/bytes';
import {
  SEPARATOR,
  arity,
  digitAt,
  digitBits,
  digitsIn,
  fit,
  hashSize,
  trimmed,
  unpack,
} from './unitrie-model';

const MAX_ELEMENTS: usize = 1024;
/** In bytes. src/systems/unitrie/kernel.ts holds the caller's key to the same. */
const MAX_KEY: usize = 4096;
const BITMAP_SIZE: usize = 32;

/** Addresses are within the proof, and 0 for what is not there. Positions and lengths of paths count digits. */
@unmanaged
export class Element {
  position: usize;
  fragment: usize;
  fragmentLength: usize;
  index: usize;
  terminal: usize;
  terminalLength: usize;
  bitmap: usize;
}

const ELEMENTS = memory.data(<i32>MAX_ELEMENTS * <i32>offsetof<Element>(), 16);
const SLOTS = memory.data(258 * 32, 16);
const HASH = memory.data(32, 16);
/** A position, the separator and a fragment, a digit to a byte. */
const PATH = memory.data(16 * <i32>MAX_KEY + 1, 16);
/** The caller's key, a digit to a byte. */
export const KEY = memory.data(8 * <i32>MAX_KEY, 16);
/** The last element's position slot. */
export const LAST_PATH_SLOT = memory.data(32, 16);
export let keyDigits: usize = 0;

let at: usize = 0;
let end: usize = 0;
let count: usize = 0;
let packed: usize = 0;
let packedDigits: usize = 0;

function element(i: usize): Element {
  return changetype<Element>(ELEMENTS + i * offsetof<Element>());
}

export function lastElement(): Element {
  return element(count - 1);
}

export function hasChild(node: Element, digit: usize): bool {
  return node.bitmap != 0 && ((load<u8>(node.bitmap + (digit >> 3)) >> (<u8>(digit & 7))) & 1) != 0;
}

/** Whether the key goes on with the first `length` digits of the node's fragment. */
export function keyFollows(node: Element, length: usize): bool {
  if (node.position + length > keyDigits) return false;
  for (let i: usize = 0; i < length; i++) {
    if (digitAt(node.fragment, i) != <usize>load<u8>(KEY + node.position + i)) return false;
  }
  return true;
}

/** The address of the next `length` bytes, or 0. */
function take(length: usize): usize {
  if (length > end - at) return <usize>invalid('TRUNCATED: it ends inside a field');
  at += length;
  return at - length;
}

function readDigits(): bool {
  if (!take(2)) return false;
  let length = <usize>load<u16>(at - 2);
  packed = take(length);
  if (!packed) return false;
  let paddingBits: usize = 0;
  if (length && arity != 256) {
    paddingBits = <usize>load<u8>(packed++) * digitBits;
    if (!--length || paddingBits > 7 || (<usize>load<u8>(at - 1)) & ((1 << paddingBits) - 1)) {
      return invalid('BAD_PADDING: packed digits are not padded with fewer than eight zero bits');
    }
  }
  if (length > MAX_KEY) return pastLimit('KEY_TOO_LONG: it holds a key of more than 4096 bytes');
  packedDigits = digitsIn(length) - paddingBits / digitBits;
  return true;
}

function readChildren(node: Element): bool {
  node.bitmap = take(BITMAP_SIZE);
  if (!node.bitmap) return false;
  const stray = arity == 2 ? load<u8>(node.bitmap) >> 2 : 0;
  if (stray || trimmed(node.bitmap, BITMAP_SIZE) > (arity + 7) >> 3) {
    return invalid('BAD_BITMAP: it lists a child beyond the arity');
  }
  let children: u64 = 0;
  for (let i: usize = 0; i < BITMAP_SIZE; i += 8) children += popcnt(load<u64>(node.bitmap + i));
  const hashes = take(<usize>children * hashSize);
  if (!hashes) return false;
  for (let hash = hashes; hash < at; hash += hashSize) {
    if (!trimmed(hash, hashSize)) return invalid('ZERO_CHILD: a child hash is all zeros');
  }
  // At arity 256 the Go encoder writes children 0 and 1 again after the rest.
  const repeat = arity == 256 ? popcnt((<usize>load<u8>(node.bitmap)) & 3) * hashSize : 0;
  if (repeat <= end - at && !compareBytes(hashes, repeat, at, repeat)) at += repeat;
  return true;
}

function readElement(node: Element): bool {
  if (!readDigits() || !take(3)) return false;
  node.fragment = packed;
  node.fragmentLength = packedDigits;
  node.index = load<u16>(at - 3);
  node.terminal = node.terminalLength = node.bitmap = 0;
  const flags = load<u8>(at - 1);
  if (flags > 3) return invalid('BAD_FLAGS: an element has an unknown flag');
  if (node.index > arity + 1) return invalid('BAD_INDEX: an index is beyond the slots of a node');
  if (flags & 1) {
    if (!take(1)) return false;
    node.terminalLength = load<u8>(at - 1);
    node.terminal = take(node.terminalLength);
    if (!node.terminal) return false;
    if (node.terminalLength > hashSize || !trimmed(node.terminal, node.terminalLength)) {
      return invalid('BAD_TERMINAL: a terminal is all zeros, or longer than a slot');
    }
  }
  return !(flags & 2) || readChildren(node);
}

function checkStep(node: Element): bool {
  const next = node.position + node.fragmentLength;
  if (
    next >= keyDigits ||
    !keyFollows(node, node.fragmentLength) ||
    node.index != <usize>load<u8>(KEY + next)
  ) {
    return invalid('OFF_PATH: an element does not lead toward the key');
  }
  return (
    !hasChild(node, node.index) || invalid('CHILD_NOT_OMITTED: an element lists the child that follows it')
  );
}

export function readPath(proof: usize, length: usize, key: usize, keyLength: usize): bool {
  if (keyLength > MAX_KEY) unreachable();
  at = proof;
  end = proof + length;
  keyDigits = digitsIn(keyLength);
  unpack(KEY, key, keyDigits);
  if (!take(2)) return false;
  if (<usize>load<u8>(proof) != arity - 1 || <usize>load<u8>(proof, 1) != hashSize) {
    return invalid('WRONG_MODEL: it is for another arity or hash size');
  }
  if (!readDigits()) return false;
  if (packedDigits != keyDigits || compareBytes(packed, keyLength, key, keyLength)) {
    return invalid('WRONG_KEY: it is for another key');
  }
  if (!take(2)) return false;
  count = load<u16>(at - 2);
  if (!count) return invalid('EMPTY_PATH: it has no element');
  if (count > MAX_ELEMENTS) return pastLimit('TOO_DEEP: it has more than 1024 elements');
  for (let i: usize = 0, position: usize = 0; i < count; i++) {
    const node = element(i);
    node.position = position;
    if (!readElement(node)) return false;
    if (!i && node.fragmentLength) return invalid('ROOT_FRAGMENT: the root has a fragment');
    if (i + 1 < count && !checkStep(node)) return false;
    position += node.fragmentLength + 1;
  }
  return at == end || invalid('TRAILING_BYTES: bytes follow its last element');
}

/** `readChildren` has checked that no bit is set beyond the arity. */
function placeChildren(bitmap: usize): void {
  let hash = bitmap + BITMAP_SIZE;
  for (let first: usize = 0; first < arity; first += 64) {
    for (let bits = load<u64>(bitmap + (first >> 3)); bits; bits &= bits - 1, hash += hashSize) {
      inline.always(copyHash(SLOTS + (first + <usize>ctz(bits)) * hashSize, hash, hashSize));
    }
  }
}

export function pathLeadsTo(root: usize): bool {
  const terminalSlot = SLOTS + arity * hashSize;
  const pathSlot = terminalSlot + hashSize;
  // Positions only shorten on the way up, so each node leaves the next one's in place.
  memory.copy(PATH, KEY, lastElement().position);
  for (let i = count; i > 0; i--) {
    const node = element(i - 1);
    memory.fill(SLOTS, 0, (arity + 2) * hashSize);
    if (node.bitmap) placeChildren(node.bitmap);
    if (node.terminal) memory.copy(terminalSlot, node.terminal, node.terminalLength);
    store<u8>(PATH + node.position, SEPARATOR);
    unpack(PATH + node.position + 1, node.fragment, node.fragmentLength);
    fit(pathSlot, PATH, node.position + 1 + node.fragmentLength);
    if (i == count) copyHash(LAST_PATH_SLOT, pathSlot, hashSize);
    else copyHash(SLOTS + node.index * hashSize, HASH, hashSize);
    blake2b(SLOTS, (arity + 2) * hashSize, HASH, hashSize);
  }
  return (
    !compareBytes(HASH, hashSize, root, hashSize) || invalid('ROOT_MISMATCH: it does not lead to the root')
  );
}
