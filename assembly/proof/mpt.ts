/** Follows one path through Ethereum's Merkle Patricia trie. A node is parsed only once its hash has matched. */
import { keccak256 } from '../hash/keccak';
import { argument, argumentLength, fixedArgument, incomplete, invalid } from '../runtime/batch';
import { equal32 } from '../runtime/bytes';
import { isHash, isList, itemEnd, itemStart, readItem, readWhole } from './rlp';

/** Keccak-256 of the empty RLP string, as little-endian words. */
export const EMPTY_ROOT = memory.data<u64>([
  0xa655cc1b171fe856, 0x6ef8c092e64583ff, 0xc0ad6c991be0485b, 0x21b463e3b52f6201,
]);
const DIGEST = memory.data(32, 16);
const BRANCH_ITEMS: u32 = 17;

/** What `findValue` found. Empty for a proven absence: a trie holds no empty value. */
export let valueStart: usize = 0;
export let valueEnd: usize = 0;

let path: usize = 0;
let pathNibbles: usize = 0;
let depth: usize = 0;
let nodesLeft: u32 = 0;
/** The encoded reference to the next node, or 0 once the walk is over. */
let child: usize = 0;

function nibbleAt(bytes: usize, index: usize): u32 {
  return ((<u32>load<u8>(bytes + (index >> 1))) >> (index & 1 ? 0 : 4)) & 15;
}

function badNode(): bool {
  return invalid('BAD_NODE: a node is not a well-formed branch, extension or leaf');
}

/** Whether the item read last is a hash, or a node short enough to stand in place of one. */
function isReference(): bool {
  return isList ? itemEnd - itemStart < 31 : isHash();
}

function takeValue(): bool {
  valueStart = itemStart;
  valueEnd = itemEnd;
  return true;
}

function stepBranch(at: usize, end: usize): bool {
  const wanted = depth < pathNibbles ? nibbleAt(path, depth++) : BRANCH_ITEMS - 1;
  for (let i: u32 = 0; i < BRANCH_ITEMS - 1; i++, at = itemEnd) {
    if (at == end) return badNode();
    if (!readItem(at, end)) return false;
    if (load<u8>(at) == 0x80) continue;
    if (!isReference()) return badNode();
    if (i == wanted) child = at;
  }
  if (at == end) return badNode();
  if (!readItem(at, end)) return false;
  if (isList || itemEnd != end) return badNode();
  return wanted != BRANCH_ITEMS - 1 || takeValue();
}

/** A leaf or an extension, whose second item was read last. */
function stepShort(packed: usize, packedEnd: usize): bool {
  if (packed == packedEnd) return badNode();
  const flags = nibbleAt(packed, 0);
  const isLeaf = (flags & 2) != 0;
  const skipped: usize = flags & 1 ? 1 : 2;
  const count: usize = (packedEnd - packed) * 2 - skipped;
  if (flags > 3 || (skipped == 2 && nibbleAt(packed, 1) != 0)) return badNode();
  if (isLeaf ? isList || itemStart == itemEnd : count == 0 || !isReference()) return badNode();

  const left = pathNibbles - depth;
  if (isLeaf ? count != left : count > left) return true;
  for (let i: usize = 0; i < count; i++) {
    if (nibbleAt(packed, skipped + i) != nibbleAt(path, depth++)) return true;
  }
  if (isLeaf) return takeValue();
  child = packedEnd;
  return true;
}

/** Takes one step from the node read last. A step that sets `child` uses up a nibble, so walks end. */
function step(): bool {
  const start = itemStart;
  const end = itemEnd;
  child = 0;
  if (!isList || start == end) return badNode();
  if (!readItem(start, end)) return false;
  const first = itemStart;
  const firstEnd = itemEnd;
  const firstIsList = isList;
  if (firstEnd == end) return badNode();
  if (!readItem(firstEnd, end)) return false;
  if (itemEnd != end) return stepBranch(start, end);
  return firstIsList ? badNode() : stepShort(first, firstEnd);
}

function openNode(hash: usize): bool {
  if (nodesLeft == 0) return incomplete('KEY_LEFT_OUT: it stops before the place where the key would be');
  nodesLeft--;
  const node = argument();
  keccak256(node, argumentLength, DIGEST);
  if (equal32(DIGEST, hash)) return readWhole(node, node + argumentLength);
  return depth == 0
    ? invalid('ROOT_MISMATCH: its first node does not hash to the trusted root')
    : invalid('HASH_MISMATCH: a node does not have the hash that its parent gives');
}

function walk(root: usize): bool {
  if (!openNode(root)) return false;
  while (step()) {
    if (child == 0) return true;
    // `step` has checked that a reference is there, so it is at most 33 bytes.
    readItem(child, child + 33);
    if (!isList && !openNode(itemStart)) return false;
  }
  return false;
}

/**
 * Takes a proof from the job's arguments: a u32 count, then that many nodes, root first. Entries after the last
 * hashed node on the path are skipped unread, since some servers repeat embedded nodes there.
 */
export function findValue(root: usize, key: usize, keyLength: usize): bool {
  nodesLeft = load<u32>(fixedArgument(4));
  path = key;
  pathNibbles = 2 * keyLength;
  depth = valueStart = valueEnd = 0;
  if (!equal32(root, EMPTY_ROOT) && !walk(root)) return false;
  for (; nodesLeft > 0; nodesLeft--) argument();
  return true;
}
