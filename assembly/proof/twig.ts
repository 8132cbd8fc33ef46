/** The path from an entry, through its twig, to the root of a tree and of a sharded store. */
import { sha256 } from '../hash/sha256';
import { hashNode } from '../hash/sha256-node';
import { invalid, pastLimit } from '../runtime/batch';
import { copy32, equal32 } from '../runtime/bytes';

// Offsets in a proof, which starts with the serial number and ends with the tree's root.
const LEAF: usize = 8;
const ENTRY_SIBLINGS: usize = LEAF + 32;
const ACTIVE_BITS: usize = ENTRY_SIBLINGS + 11 * 32;
const ACTIVE_SIBLINGS: usize = ACTIVE_BITS + 32;
const UPPER_SIBLINGS: usize = ACTIVE_SIBLINGS + 3 * 32;
/** A serial number has 63 bits, and 11 of them count within a twig. */
const MAX_UPPER_LEVELS: usize = 52;

const NODE = memory.data(32, 16);
const ACTIVE_NODE = memory.data(32, 16);
const SHARD_NODES = memory.data(4 * 32, 16);

function climb(node: usize, siblings: usize, count: usize, level: u32, turns: u64): void {
  for (const end = siblings + 32 * count; siblings < end; siblings += 32, level++, turns >>= 1) {
    const isRight = (turns & 1) != 0;
    hashNode(level, select(siblings, node, isRight), select(node, siblings, isRight), node);
  }
}

/** Whether the proof leads from the entry to the root in its own last 32 bytes. */
export function twigHolds(proof: usize, size: usize, entry: usize, entrySize: usize): bool {
  if (size < UPPER_SIBLINGS + 64 || size % 32 != 8) {
    return invalid('PROOF_SIZE: a proof is 8 bytes and at least 18 hashes');
  }
  const upperLevels = (size - UPPER_SIBLINGS) / 32 - 1;
  if (upperLevels > MAX_UPPER_LEVELS) return pastLimit('DEPTH: more than 52 levels above the twig');
  const serial = load<u64>(proof);
  if (serial >> (11 + <u64>upperLevels))
    return invalid('SERIAL_RANGE: the serial number is outside the tree');

  sha256(entry, entrySize, NODE);
  if (!equal32(NODE, proof + LEAF)) return invalid('LEAF_MISMATCH: the proof is of another entry');
  climb(NODE, proof + ENTRY_SIBLINGS, 11, 0, serial);
  copy32(ACTIVE_NODE, proof + ACTIVE_BITS);
  climb(ACTIVE_NODE, proof + ACTIVE_SIBLINGS, 3, 8, serial >> 8);
  hashNode(11, NODE, ACTIVE_NODE, NODE);
  climb(NODE, proof + UPPER_SIBLINGS, upperLevels, 12, serial >> 11);
  return (
    equal32(NODE, proof + size - 32) || invalid('PATH_MISMATCH: the proof does not hash to its own root')
  );
}

export function isActive(proof: usize): bool {
  const bit = <u32>load<u8>(proof);
  return (((<u32>load<u8>(proof + ACTIVE_BITS + (bit >> 3))) >> (bit & 7)) & 1) != 0;
}

/** The address of the root over eight shard roots. */
export function joinShards(roots: usize): usize {
  for (let pairs: usize = 4; pairs > 0; pairs >>= 1, roots = SHARD_NODES) {
    for (let i: usize = 0; i < pairs; i++) sha256(roots + 64 * i, 64, SHARD_NODES + 32 * i);
  }
  return SHARD_NODES;
}
