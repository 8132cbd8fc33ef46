/**
 * Oasis MKVS proofs, versions 0 and 1: one pre-order pass that parses, hashes, and reports leaves and
 * left-out subtrees to mkvs-coverage. What it emits counts only if it returns true.
 *
 * Beyond the hashes it checks that each node stands where its key or label says, so two proofs under one
 * root can never disagree about a key.
 */
import { sha512_256 } from '../hash/sha512-256';
import { emitField, invalid, pastLimit } from '../runtime/batch';
import { bitAt, copy32, copyWords, equal32 } from '../runtime/bytes';
import {
  MAX_KEY_BITS,
  extendPath,
  followsPath,
  pathBit,
  seeLeaf,
  seeLeftOut,
  setPathBit,
} from './mkvs-coverage';
import { claimedRoot, entriesLeft, entryLength, nextEntry, version } from './mkvs-envelope';

const MAX_LEVEL: u32 = 128;

const enum Tag {
  Leaf = 0,
  Internal = 1,
  NoLeaf = 2,
}

const enum Entry {
  Node = 1,
  Hash = 2,
}

const enum Place {
  Root,
  Branch,
  LeafSlot,
}

/** SHA-512/256 of nothing, as little-endian words: the hash of a missing node. */
const EMPTY = memory.data<u64>([
  0x28ed56efd1b872c6, 0x0614512c62c387ab, 0x7473f9b8d73add9b, 0x7a96f0ce1ec0d098,
]);

/** A stack of the hash inputs of open internal nodes. Their labels add up to MAX_KEY_BITS at most. */
const FRAMES = memory.data(8192 + (<i32>MAX_LEVEL + 2) * 104, 8);
const COMPUTED_ROOT = memory.data(32, 8);

let emitsNodes = false;

function cutNode(): bool {
  return invalid('BAD_NODE: a node is cut short, too long or of an unknown kind');
}

function misplaced(): bool {
  return invalid('MISPLACED_NODE: a node does not belong where it stands');
}

function hashNode(body: usize, length: usize, hash: usize): void {
  sha512_256(body, length, hash);
  if (!emitsNodes) return;
  emitField(hash, 32);
  emitField(body, length);
}

/** `known` is how many path bits lead here. The leaf must fill [at, end) exactly. */
function readLeaf(at: usize, end: usize, place: Place, known: u32, hash: usize): bool {
  if (end - at < 7 || load<u8>(at) != Tag.Leaf) return cutNode();
  const keyLength = <usize>load<u16>(at, 1);
  if (keyLength > end - at - 7) return cutNode();
  const key = at + 3;
  const value = key + keyLength + 4;
  if (<usize>load<u32>(value - 4) != end - value) return cutNode();
  if (!followsPath(key, keyLength, known)) return misplaced();
  if (place == Place.LeafSlot && <u32>keyLength * 8 != known) return misplaced();
  seeLeaf(key, keyLength, value, end - value);

  // The hash input differs only in a wider key length. It borrows two bytes that were read already.
  store<u8>(at - 2, Tag.Leaf);
  store<u32>(at - 1, <u32>keyLength);
  hashNode(at - 2, end - at + 2, hash);
  return true;
}

function readInternal(
  at: usize,
  end: usize,
  place: Place,
  depth: u32,
  level: u32,
  frame: usize,
  hash: usize,
): bool {
  if (end - at < 4) return cutNode();
  const labelBits = <u32>load<u16>(at, 1);
  const headLength = <usize>(3 + ((labelBits + 7) >> 3));
  if (headLength >= end - at) return cutNode();
  if (place == Place.LeafSlot) return misplaced();
  // A label repeats the bit on which its parent branched.
  if (place == Place.Branch && (labelBits == 0 || bitAt(at + 3, 0) != pathBit(depth))) return misplaced();
  const branchDepth = depth + labelBits;
  if (branchDepth > MAX_KEY_BITS) return misplaced();
  extendPath(depth, at + 3, labelBits);
  copyWords(frame, at, headLength);

  const slots = frame + headLength;
  const above = slots + 96;
  const leaf = at + headLength;
  if (load<u8>(leaf) == Tag.NoLeaf && leaf + 1 == end) {
    if (version == 0) copy32(slots, EMPTY);
    else if (!readEntry(Place.LeafSlot, branchDepth, level + 1, above, slots)) return false;
  } else if (version == 1) return cutNode();
  else if (!readLeaf(leaf, end, Place.LeafSlot, branchDepth, slots)) return false;

  for (let side: u32 = 0; side < 2; side++) {
    setPathBit(branchDepth, side);
    if (!readEntry(Place.Branch, branchDepth, level + 1, above, slots + 32 + 32 * side)) return false;
  }
  inline.always(hashNode(frame, headLength + 96, hash));
  return true;
}

/** `depth` counts the key bits that the labels above account for. */
function readEntry(place: Place, depth: u32, level: u32, frame: usize, hash: usize): bool {
  if (level > MAX_LEVEL) return pastLimit('TOO_DEEP: it is more than 128 levels deep');
  if (entriesLeft == 0) return invalid('MISSING_ENTRIES: it ends before its tree does');
  const entry = inline.always(nextEntry());
  if (!entry) {
    copy32(hash, EMPTY);
    return true;
  }
  const known = place == Place.Branch ? depth + 1 : depth;
  if (entryLength == 33 && load<u8>(entry) == Entry.Hash && !equal32(entry + 1, EMPTY)) {
    if (place == Place.LeafSlot && depth & 7) return misplaced();
    inline.always(seeLeftOut(known, place == Place.LeafSlot));
    inline.always(copy32(hash, entry + 1));
    return true;
  }
  if (entryLength < 2 || load<u8>(entry) != Entry.Node) {
    return invalid('BAD_ENTRY: an entry is neither a node nor the hash of one');
  }
  const end = entry + entryLength;
  return load<u8>(entry, 1) == Tag.Internal
    ? readInternal(entry + 1, end, place, depth, level, frame, hash)
    : readLeaf(entry + 1, end, place, known, hash);
}

export function rootMismatch(): bool {
  return invalid('ROOT_MISMATCH: it does not lead to the trusted root');
}

function readTree(place: Place, depth: u32, withNodes: bool): bool {
  emitsNodes = withNodes;
  if (!readEntry(place, depth, 0, FRAMES, COMPUTED_ROOT)) return false;
  if (entriesLeft > 0) return invalid('UNUSED_ENTRIES: entries follow the end of its tree');
  return equal32(COMPUTED_ROOT, claimedRoot) || rootMismatch();
}

/** Checks the open proof as one of a whole tree. With `withNodes`, emits each node's hash and hash input. */
export function verifyFromRoot(withNodes: bool): bool {
  return readTree(Place.Root, 0, withNodes);
}

/** The same for the subtree that `key` enters after `depth` bits, where 8 * keyLength >= depth. */
export function verifyFromPosition(key: usize, keyLength: usize, depth: u32, withNodes: bool): bool {
  const place = <u32>keyLength * 8 == depth ? Place.LeafSlot : Place.Branch;
  extendPath(0, key, place == Place.Branch ? depth + 1 : depth);
  return readTree(place, depth, withNodes);
}
