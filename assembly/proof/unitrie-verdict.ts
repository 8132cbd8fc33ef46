/**
 * What the last element of a proven path says of the key. Slots are zero-padded and do not say whether they hold
 * bytes or a hash, so one node hash can have several readings. A verdict stands only if all of them agree.
 */
import { blake2b } from '../hash/blake2b';
import { emitByte, incomplete, invalid } from '../runtime/batch';
import { compareBytes } from '../runtime/bytes';
import {
  MAX_INLINE_VALUE,
  SEPARATOR,
  UNSTATED,
  arity,
  digitAt,
  digitsIn,
  fitTerminal,
  fixedKeyLength,
  fixedValueLength,
  hashSize,
  terminalHeader,
  trimmed,
} from './unitrie-model';
import { Element, KEY, LAST_PATH_SLOT, hasChild, keyDigits, keyFollows } from './unitrie-path';

/** A slot with this many bytes that its form dictates is taken not to be a hash. */
const TELLING_BYTES: usize = 8;

const SLOT = memory.data(32, 16);

/** Whether the key ends at the node's terminal or goes on to a child, if the fragment has that length. */
function holdsKey(node: Element, length: usize): bool {
  const next = node.position + length;
  return next == keyDigits ? node.terminal != 0 : hasChild(node, load<u8>(KEY + next));
}

/** Whether the node could hold the key, were its fragment to end in more or fewer zeros. */
function zerosCouldHideKey(node: Element): bool {
  let length = node.fragmentLength;
  while (length && !digitAt(node.fragment, length - 1)) length--;
  if (!keyFollows(node, length)) return false;
  for (; node.position + length < hashSize; length++) {
    if (holdsKey(node, length)) return true;
    if (node.position + length == keyDigits || load<u8>(KEY + node.position + length)) break;
  }
  return false;
}

/** Only at arity 256 is every byte of a hash a digit. */
function pathHasTwin(node: Element, inline: bool): bool {
  if (arity != 256 || (fixedKeyLength != UNSTATED && fixedKeyLength < hashSize)) return false;
  const position = node.position;
  if (inline) return position + 1 + hashSize - trimmed(LAST_PATH_SLOT, hashSize) < TELLING_BYTES;
  return (
    position < hashSize &&
    load<u8>(LAST_PATH_SLOT + position) == SEPARATOR &&
    !compareBytes(LAST_PATH_SLOT, position, KEY, position)
  );
}

/** Whether a value of another length could give the terminal slot in SLOT. */
function valueHasTwin(value: usize, length: usize): bool {
  if (length < hashSize) return hashSize - length < TELLING_BYTES;
  // The terminal bytes of the longest inline value are themselves a value that is hashed.
  const hashedHeader = terminalHeader(MAX_INLINE_VALUE + 1);
  if (length > MAX_INLINE_VALUE) {
    if (length > MAX_INLINE_VALUE + 1 || load<u8>(value) != terminalHeader(MAX_INLINE_VALUE)) return false;
    blake2b(value, length, SLOT, hashSize);
    return load<u8>(SLOT) == hashedHeader;
  }
  const header = load<u8>(SLOT);
  if (length == MAX_INLINE_VALUE && header == hashedHeader) return true;
  const shorter = (<usize>header) & 0x3f;
  return shorter < hashSize && header == terminalHeader(shorter) && trimmed(SLOT, hashSize) <= shorter + 1;
}

function checkValue(node: Element, value: usize, length: usize): bool {
  if (!length) return incomplete('VALUE_NEEDED: it shows a value for the key, which must be passed with it');
  if (fixedValueLength != UNSTATED && length != fixedValueLength) {
    return invalid('VALUE_LENGTH: the value is not valueLength bytes long');
  }
  if (compareBytes(SLOT, fitTerminal(SLOT, value, length), node.terminal, node.terminalLength)) {
    return invalid('VALUE_MISMATCH: it is for another value, or a trie with another threshold');
  }
  return (
    fixedValueLength != UNSTATED ||
    !valueHasTwin(value, length) ||
    incomplete(
      'AMBIGUOUS_VALUE: a value of another length could give the same root. If you know the length, set valueLength',
    )
  );
}

/** Emits one byte for a presence, and nothing for an absence. */
export function judge(node: Element, value: usize, valueLength: usize): bool {
  const depth = node.position + node.fragmentLength;
  const held = keyFollows(node, node.fragmentLength) && holdsKey(node, node.fragmentLength);
  if (held && depth < keyDigits) return incomplete('CUT_SHORT: it stops above the node that decides the key');

  // The root's fragment is known to be empty. With keys of one length, a terminal fixes a fragment's length.
  if (node.position && node.terminal && fixedKeyLength != UNSTATED) {
    if (depth != digitsIn(fixedKeyLength))
      return invalid('KEY_LENGTH: it shows a key that is not keyLength bytes long');
  } else if (node.position) {
    const inline = depth < hashSize;
    if (inline && zerosCouldHideKey(node)) {
      return incomplete(
        node.terminal
          ? 'AMBIGUOUS_KEY: the root does not bind trailing zeros of short keys. If all keys have one length, set keyLength'
          : 'AMBIGUOUS_KEY: the root does not bind trailing zeros of the branch where it ends',
      );
    }
    if (pathHasTwin(node, inline))
      return incomplete('AMBIGUOUS_PATH: its last position reads both as digits and as a hash');
  }
  if (held && checkValue(node, value, valueLength)) emitByte(1);
  return true;
}
