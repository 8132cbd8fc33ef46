/** Checks a LeafOp against the spec, and hashes the leaf. */
import { emitByte, emitBytes, emitSpace, invalid, rewind } from '../runtime/batch';
import { isIavlLeaf } from './ics23-iavl';
import { Dialect, Spec, digest, equal, startsWith } from './ics23-spec';
import { Reader, Span, lengthOf, span, startOf } from './protobuf';

const enum Length {
  Varint = 1,
  Big32 = 3,
  Little32 = 4,
  Big64 = 5,
  Little64 = 6,
  Exactly32 = 7,
  Exactly64 = 8,
}

const READER = memory.data(8, 8);
const PREHASH = memory.data(40, 8);

function append(spec: Spec, prehash: u32, data: Span): bool {
  const bytes = digest(prehash, data, PREHASH);
  const length = <u32>lengthOf(bytes);
  const form = <i32>spec.lengthOp;
  if (form == Length.Varint) {
    let rest = length;
    for (; rest >= 0x80; rest >>= 7) emitByte(<u8>(rest | 0x80));
    emitByte(<u8>rest);
  } else if (form == Length.Big32) store<u32>(emitSpace(4), bswap<u32>(length));
  else if (form == Length.Little32) store<u32>(emitSpace(4), length);
  else if (form == Length.Big64) store<u64>(emitSpace(8), bswap<u64>(<u64>length));
  else if (form == Length.Little64) store<u64>(emitSpace(8), <u64>length);
  else if ((form == Length.Exactly32 && length != 32) || (form == Length.Exactly64 && length != 64)) {
    return invalid('LEAF_LENGTH: a key or value is not of the length that the spec requires');
  }
  emitBytes(startOf(bytes), length);
  return true;
}

/** A prefix of free length could swallow the start of a key, and so prove a key that the tree does not hold. */
function fitsPrefix(spec: Spec, prefix: Span): bool {
  if (spec.dialect == Dialect.Iavl) return startsWith(prefix, spec.leafPrefix) && isIavlLeaf(prefix);
  if (spec.dialect == Dialect.OpenLeafPrefix) return startsWith(prefix, spec.leafPrefix);
  return equal(prefix, spec.leafPrefix);
}

/** An empty value is hashed like any other: stores hold them. */
export function hashLeaf(spec: Spec, leaf: Span, key: Span, value: Span, to: usize): bool {
  if (leaf == 0) return invalid('NO_LEAF: an existence proof has no leaf');
  if (lengthOf(key) == 0) return invalid('EMPTY_KEY: a leaf has no key');
  const reader = changetype<Reader>(READER).open(leaf);
  let difference = reader.uint(1) ^ spec.leafHash;
  difference |= reader.uint(2) ^ spec.prehashKey;
  difference |= reader.uint(3) ^ spec.prehashValue;
  difference |= reader.uint(4) ^ spec.lengthOp;
  const prefix = reader.bytes(5);
  if (!reader.close()) return false;
  if (difference != 0) return invalid('LEAF_OPERATION: a leaf is not hashed as the spec says');
  if (!fitsPrefix(spec, prefix))
    return invalid("LEAF_PREFIX: a leaf's prefix is not one that the spec allows");

  // The free space after the results holds the input, which has no fixed size.
  const input = emitSpace(0);
  emitBytes(startOf(prefix), lengthOf(prefix));
  if (!append(spec, spec.prehashKey, key) || !append(spec, spec.prehashValue, value)) return false;
  digest(spec.leafHash, span(input, emitSpace(0) - input), to);
  rewind(input);
  return true;
}
