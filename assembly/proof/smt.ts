/**
 * Proofs of iden3's sparse Merkle tree, in their binary form:
 *
 *   flags | depth | 30-byte big-endian bitmap of the non-zero siblings | those, root side first | [aux key, aux value]
 *
 * A leaf is H(key, value, 1), a middle node H(left, right), an empty subtree 0. Bit d of the key picks the side at depth d.
 */
import { isInField } from '../field/bn254';
import { invalid, pastLimit } from '../runtime/batch';
import { copy32, equal32 } from '../runtime/bytes';

export type Hash = (inputs: usize, count: i32, out: usize) => void;

const MAX_DEPTH = 240;
const PRESENT = 0;
const EMPTY_SLOT = 1;
const OTHER_LEAF = 3;

const EMPTY = memory.data(32, 8);
const ONE = memory.data<u64>([1, 0, 0, 0]);
const inputs = memory.data(96, 8);
const node = memory.data(32, 8);

/**
 * Recent middle nodes: left, right, hash. Proofs under one root share their upper nodes, and an entry is used only
 * for the very inputs that gave it, so whatever proofs came before cannot change a verdict.
 */
const MEMO_SLOTS = 8192;
const memo = memory.data(96 * MEMO_SLOTS, 8);

function hashMiddle(hash: Hash, left: usize, right: usize): void {
  const slot = memo + 96 * ((load<u32>(left) + 3 * load<u32>(right)) & (MEMO_SLOTS - 1));
  // A slot that was never used has a zero hash.
  if (!equal32(slot, left) || !equal32(slot + 32, right) || equal32(slot + 64, EMPTY)) {
    copy32(slot, left);
    copy32(slot + 32, right);
    hash(slot, 2, slot + 64);
  }
  copy32(node, slot + 64);
}

function hashLeaf(hash: Hash, key: usize, value: usize): void {
  copy32(inputs, key);
  copy32(inputs + 32, value);
  copy32(inputs + 64, ONE);
  hash(inputs, 3, node);
}

function goesRight(key: usize, depth: i32): bool {
  return (((<i32>load<u8>(key + (depth >> 3))) >> (depth & 7)) & 1) != 0;
}

function hasSibling(proof: usize, depth: i32): bool {
  return (((<i32>load<u8>(proof + 31 - (depth >> 3))) >> (depth & 7)) & 1) != 0;
}

/** Numbers are never reduced: key + p would hash like key, yet pass for another leaf. */
export function allInField(start: usize, end: usize): bool {
  for (let element = start; element < end; element += 32) {
    if (!isInField(element)) return invalid('NOT_IN_FIELD: it holds a number outside the field');
  }
  return true;
}

function isWellFormed(proof: usize, length: usize): bool {
  if (length < 32) return invalid('MALFORMED: it is shorter than its header');
  const flags = <i32>load<u8>(proof);
  const depth = <i32>load<u8>(proof, 1);
  if (flags == 2) return invalid('AUX_WITH_EXISTENCE: it claims presence, yet shows another leaf');
  if (flags > OTHER_LEAF) return invalid('MALFORMED: it has unknown flags');
  if (depth > MAX_DEPTH) return pastLimit('TOO_DEEP: it is more than 240 levels deep');
  let siblingsEnd = proof + 32;
  let usedDepth = 0;
  for (let level = 0; level < MAX_DEPTH; level++) {
    if (!hasSibling(proof, level)) continue;
    siblingsEnd += 32;
    usedDepth = level + 1;
  }
  if (usedDepth != depth) return invalid('MALFORMED: its depth is not that of its last sibling');
  if (siblingsEnd - proof + (flags == OTHER_LEAF ? 64 : 0) != length) {
    return invalid('MALFORMED: its length does not match its header');
  }
  for (let sibling = proof + 32; sibling < siblingsEnd; sibling += 32) {
    if (equal32(sibling, EMPTY)) return invalid('MALFORMED: it spells out an empty sibling');
  }
  return allInField(proof + 32, proof + length);
}

function isOtherLeafOnPath(auxKey: usize, key: usize, depth: i32): bool {
  if (equal32(auxKey, key)) return invalid('AUX_IS_KEY: it claims absence, yet shows a leaf with this key');
  for (let level = 0; level < depth; level++) {
    if (goesRight(auxKey, level) != goesRight(key, level)) {
      return invalid("AUX_OFF_PATH: the other leaf that it shows is not on this key's path");
    }
  }
  return true;
}

/** `claim` is root, key and value. The value counts only if the proof is one of presence. */
export function verifyProof(hash: Hash, claim: usize, proof: usize, length: usize): bool {
  if (!allInField(claim, claim + 96) || !isWellFormed(proof, length)) return false;
  const key = claim + 32;
  const flags = <i32>load<u8>(proof);
  const depth = <i32>load<u8>(proof, 1);
  let unread = proof + length;

  if (flags == PRESENT) hashLeaf(hash, key, claim + 64);
  else if (flags == EMPTY_SLOT) copy32(node, EMPTY);
  else {
    unread -= 64;
    if (!isOtherLeafOnPath(unread, key, depth)) return false;
    hashLeaf(hash, unread, unread + 32);
  }
  for (let level = depth - 1; level >= 0; level--) {
    const sibling = hasSibling(proof, level) ? (unread -= 32) : EMPTY;
    if (goesRight(key, level)) hashMiddle(hash, sibling, node);
    else hashMiddle(hash, node, sibling);
  }
  return (
    equal32(node, claim) ||
    invalid('ROOT_MISMATCH: it does not lead from this key and value to the trusted root')
  );
}
