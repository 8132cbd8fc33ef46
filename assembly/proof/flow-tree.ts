/** Flow's sparse tree on SHA3-256. The root has depth 0, and every leaf depth 256. */
import { STATE, permute } from '../generated/keccak';
import { sponge256 } from '../hash/keccak';
import { emitSpace, rewind } from '../runtime/batch';
import { bitAt, copy32 } from '../runtime/bytes';

export const LEAF_DEPTH: u32 = 256;
/** A subtree, as the host lists it: a path through it, its hash, and its depth as a little-endian u32. */
export const SUBTREE_SIZE: usize = 68;

const EMPTY = memory.data(257 * 32, 16);
const SEED = memory.data(16, 16);
const ZEROS = memory.data(32, 16);
const LEFT_HASHES = memory.data(256 * 32, 16);
let prepared = false;

function sha3(message: usize, length: usize, digest: usize): void {
  sponge256(0x06, message, length, digest);
}

export function emptyHash(depth: u32): usize {
  return EMPTY + <usize>depth * 32;
}

/** Replaces `hash` with its parent's. `side` is 1 if it is the right child. */
export function join(hash: usize, side: u32, sibling: usize): void {
  copy32(STATE + side * 32, hash);
  copy32(STATE + (side ^ 1) * 32, sibling);
  // Nearly every hash is of these 64 bytes, so their one padded block is written straight into the sponge.
  for (let at: usize = 72; at < 200; at += 32) copy32(STATE + at, ZEROS);
  store<u64>(STATE, 0x06, 64);
  store<u8>(STATE, 0x80, 135);
  permute();
  copy32(hash, STATE);
}

export function prepareEmptyHashes(): void {
  if (prepared) return;
  prepared = true;
  const seed = 'default:';
  for (let i = 0; i < seed.length; i++) store<u8>(SEED + i, seed.charCodeAt(i));
  sha3(SEED, seed.length, emptyHash(LEAF_DEPTH));
  for (let depth = LEAF_DEPTH; depth > 0; depth--) {
    copy32(emptyHash(depth - 1), emptyHash(depth));
    join(emptyHash(depth - 1), 0, emptyHash(depth));
  }
}

/** Carries `hash` up from one depth to another, past empty siblings. */
export function climb(hash: usize, path: usize, from: u32, to: u32): void {
  for (let depth = from; depth > to; depth--) join(hash, bitAt(path, depth - 1), emptyHash(depth));
}

export function hashLeaf(hash: usize, path: usize, value: usize, length: usize): void {
  const message = emitSpace(32 + length);
  copy32(message, path);
  memory.copy(message + 32, value, length);
  sha3(message, 32 + length, hash);
  rewind(message);
}

/** The subtree at `depth` that holds this value alone, or nothing if the value is empty. */
export function hashCompactLeaf(hash: usize, path: usize, value: usize, length: usize, depth: u32): void {
  if (!length) return copy32(hash, emptyHash(depth));
  hashLeaf(hash, path, value, length);
  climb(hash, path, LEAF_DEPTH, depth);
}

/** The node at `depth` above these subtrees, which are disjoint and in path order. All else is empty. */
export function fold(hash: usize, first: usize, end: usize, depth: u32): void {
  if (first == end) return copy32(hash, emptyHash(depth));
  if (first + SUBTREE_SIZE == end) {
    copy32(hash, first + 32);
    return climb(hash, first, load<u32>(first, 64), depth);
  }
  if (depth == LEAF_DEPTH) unreachable();
  let middle = first;
  while (middle < end && !bitAt(middle, depth)) middle += SUBTREE_SIZE;
  const left = LEFT_HASHES + <usize>depth * 32;
  fold(left, first, middle, depth + 1);
  fold(hash, middle, end, depth + 1);
  join(hash, 1, left);
}
