/** merkletree2's proof of one key: [key secret, the leaf's other pairs, siblings from the bottom up, metadata]. */
import { hmacSha512_256 } from '../hash/hmac-sha512-256';
import { sha512_256 } from '../hash/sha512-256';
import { emitSpace, invalid, rewind } from '../runtime/batch';
import { bitAt, compareBytes, equal32 } from '../runtime/bytes';
import { Metadata, hashMetadata, readMetadata } from './blind-root';
import {
  HASH_ITEM,
  NIL,
  binLength,
  cursor,
  readArray,
  readBin,
  readHash,
  readList,
  readOptionalHash,
  readStruct,
  refuse,
  refused,
  skipNil,
} from './msgpack';
import { writeArrayHead, writeBin, writeHash, writeRaw } from './msgpack-writer';

const INNER: u8 = 1;
const LEAF: u8 = 2;
const RUNNING = memory.data(32, 16);

/** The metadata of the proof that was read last. */
export const pathMetadata = changetype<Metadata>(memory.data(offsetof<Metadata>(), 8));

let key: usize = 0;
let keyLength: usize = 0;
let bitsPerLevel: u32 = 0;
let maxValuesPerLeaf: u32 = 0;
/** 0 for an exclusion. */
let value: usize = 0;
let valueLength: usize = 0;

let keySecret: usize = 0;
let endsAtLeaf = false;
let pairCount: u32 = 0;
let pairsStart: usize = 0;
/** Where the key's own pair belongs among the others. */
let pairsSplit: usize = 0;
let pairsEnd: usize = 0;
/** The fewest leading bits that another key of the leaf shares with the key. */
let sharedBits: u32 = 0;
let siblingsStart: usize = 0;
let siblingsEnd: usize = 0;
let levels: u32 = 0;

/** `shape` is two u32: bits a level, and values a leaf. The host has checked them against the key's length. */
export function askKey(start: usize, length: usize, shape: usize): void {
  key = start;
  keyLength = length;
  bitsPerLevel = load<u32>(shape);
  maxValuesPerLeaf = load<u32>(shape, 4);
}

export function claimValue(start: usize, length: usize): void {
  value = start;
  valueLength = length;
}

function bitsInCommon(other: usize): u32 {
  let i: usize = 0;
  while (i < keyLength && load<u8>(key + i) == load<u8>(other + i)) i++;
  return 8 * <u32>i + (i == keyLength ? 0 : clz<u32>(<u32>(load<u8>(key + i) ^ load<u8>(other + i))) - 24);
}

function readPairs(): void {
  const isNil = skipNil();
  endsAtLeaf = !isNil || value != 0;
  pairCount = isNil ? 0 : readArray();
  if (pairCount + <u32>(value != 0) > maxValuesPerLeaf)
    refuse('LEAF_TOO_LARGE: its leaf holds more pairs than maxValuesPerLeaf allows');
  pairsStart = pairsSplit = cursor;
  sharedBits = u32.MAX_VALUE;
  let previous: usize = 0;
  for (let i: u32 = 0; i < pairCount && !refused; i++) {
    readStruct(2);
    const other = readBin();
    if (binLength != keyLength) refuse('KEY_LENGTH: a key in its leaf is not keyLength bytes long');
    readHash();
    if (refused) return;
    const order = compareBytes(other, keyLength, key, keyLength);
    if (order == 0) refuse('KEY_IN_LEAF: it lists the key itself among the other keys of its leaf');
    if (previous && compareBytes(previous, keyLength, other, keyLength) >= 0)
      refuse('LEAF_ORDER: the keys in its leaf are not strictly ascending');
    if (order < 0) pairsSplit = cursor;
    sharedBits = min(sharedBits, bitsInCommon(other));
    previous = other;
  }
  pairsEnd = cursor;
}

function readSiblings(): void {
  const count = readList();
  const perLevel = ((<u64>1) << bitsPerLevel) - 1;
  levels = <u32>(<u64>count / perLevel);
  if (<u64>count % perLevel != 0)
    refuse('SIBLING_COUNT: its siblings do not fill whole levels of bitsPerLevel');
  if (levels > (8 * <u32>keyLength) / bitsPerLevel)
    refuse('TOO_DEEP: it has more levels than the key has bits for');
  siblingsStart = cursor;
  for (let i: u32 = 0; i < count && !refused; i++) readOptionalHash();
  siblingsEnd = cursor;
}

/** Makes every check that needs no hashing. */
export function readPath(): void {
  readStruct(4);
  keySecret = skipNil() ? 0 : readBin();
  if (value && (!keySecret || binLength != 32))
    refuse('KEY_SECRET: the secret that blinds its value is not 32 bytes long');
  readPairs();
  readSiblings();
  if (sharedBits < levels * bitsPerLevel)
    refuse('KEY_OFF_PATH: a key in its leaf does not belong on the path to that leaf');
  if (!endsAtLeaf && levels == 0) refuse('NO_TOP_NODE: it has neither a leaf nor a level');
  readMetadata(pathMetadata);
}

function hashLeaf(): void {
  const start = emitSpace(pairsEnd - pairsStart + keyLength + 48);
  const count = pairCount + <u32>(value != 0);
  store<u8>(start, LEAF);
  // A leaf with no pairs is hashed with nil for its list.
  let end = count ? writeArrayHead(start + 1, count) : writeHash(start + 1, 0);
  end = writeRaw(end, pairsStart, pairsSplit - pairsStart);
  if (value) {
    hmacSha512_256(keySecret, value, valueLength, RUNNING);
    end = writeHash(writeBin(writeArrayHead(end, 2), key, keyLength), RUNNING);
  }
  end = writeRaw(end, pairsSplit, pairsEnd - pairsSplit);
  sha512_256(start, end - start, RUNNING);
  rewind(start);
}

function childIndex(level: u32): u32 {
  let index: u32 = 0;
  for (let i: u32 = 0; i < bitsPerLevel; i++) index = (index << 1) | bitAt(key, level * bitsPerLevel + i);
  return index;
}

function hashLevels(): void {
  // A level's siblings were all read, so the width fits 32 bits, and the node is no larger than they and a hash.
  const width: u32 = 1 << bitsPerLevel;
  const start = emitSpace(siblingsEnd - siblingsStart + 48);
  store<u8>(start, INNER);
  const children = writeArrayHead(start + 1, width);
  let own: usize = endsAtLeaf ? RUNNING : 0;
  let sibling = siblingsStart;
  for (let level = levels; level > 0; level--) {
    const ownIndex = childIndex(level - 1);
    let end = children;
    for (let i: u32 = 0; i < width; i++) {
      let child = own;
      if (i != ownIndex) {
        child = load<u8>(sibling) == NIL ? 0 : sibling + 2;
        sibling += child ? HASH_ITEM : 1;
      }
      end = inline.always(writeHash(end, child));
    }
    sha512_256(start, end - start, RUNNING);
    own = RUNNING;
  }
  rewind(start);
}

/** Hashes the proof that `readPath` accepted. The top node's hash in its metadata is never believed. */
export function pathLeadsTo(root: usize): bool {
  if (endsAtLeaf) hashLeaf();
  if (levels) hashLevels();
  pathMetadata.treeHash = RUNNING;
  hashMetadata(pathMetadata, RUNNING);
  return equal32(RUNNING, root) || invalid('ROOT_MISMATCH: it does not lead to the trusted root');
}
