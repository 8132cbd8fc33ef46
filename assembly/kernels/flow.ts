/** The Flow kernel. src/systems/flow/kernel.ts makes the calls. */
import {
  INTERIM_SIZE,
  closeProofs,
  flags,
  interimCount,
  interims,
  isBatch,
  openProofs,
  path,
  proofCount,
  readProof,
  steps,
  value,
  valueLength,
} from '../proof/flow-encoding';
import { climbPair } from '../proof/flow-pair';
import {
  LEAF_DEPTH,
  SUBTREE_SIZE,
  climb,
  emptyHash,
  fold,
  hashCompactLeaf,
  hashLeaf,
  join,
  prepareEmptyHashes,
} from '../proof/flow-tree';
import {
  argument,
  argumentLength,
  beginField,
  emitByte,
  emitBytes,
  emitField,
  endField,
  fixedArgument,
  incomplete,
  invalid,
  runJobs,
} from '../runtime/batch';
import { bitAt, equal32 } from '../runtime/bytes';

export { reserve } from '../runtime/batch';

const enum Operation {
  Lookup,
  OpenBatch,
  CompactLeaf,
  Fold,
}

const HASH = memory.data(32, 16);

// A proof of a value that waits for a second one, to share the SIMD lanes with.
const HELD_HASH = memory.data(32, 16);
let heldPath: usize = 0;
let heldSteps: u32 = 0;
let heldFlags: usize = 0;
let heldEnd: usize = 0;

function interimsEnd(): usize {
  return interims + <usize>interimCount * INTERIM_SIZE;
}

/** Carries `hash`, a node at depth `from` on the way to `leaf`, up through the interims that end at `end`. */
function ascend(
  root: usize,
  hash: usize,
  from: u32,
  leaf: usize,
  count: u32,
  marks: usize,
  end: usize,
): bool {
  climb(hash, leaf, from, count);
  for (let depth = count; depth > 0; depth--) {
    join(hash, bitAt(leaf, depth - 1), bitAt(marks, depth - 1) ? (end -= INTERIM_SIZE) : emptyHash(depth));
  }
  return equal32(hash, root) || invalid('ROOT_MISMATCH: it does not lead to the trusted root');
}

function leadsTo(root: usize): bool {
  hashCompactLeaf(HASH, path, value, valueLength, steps);
  return ascend(root, HASH, steps, path, steps, flags, interimsEnd());
}

function settleHeld(root: usize, from: u32): bool {
  const leaf = heldPath;
  heldPath = 0;
  return !leaf || ascend(root, HELD_HASH, from, leaf, heldSteps, heldFlags, heldEnd);
}

/** As `leadsTo`, but it may hold the proof back: the caller ends with `settleHeld`. */
function checkInPairs(root: usize): bool {
  if (!valueLength) return leadsTo(root);
  hashLeaf(heldPath ? HASH : HELD_HASH, path, value, valueLength);
  if (!heldPath) {
    heldPath = path;
    heldSteps = steps;
    heldFlags = flags;
    heldEnd = interimsEnd();
    return true;
  }
  const depth = ASC_FEATURE_SIMD ? max(steps, heldSteps) : LEAF_DEPTH;
  if (ASC_FEATURE_SIMD) climbPair(HELD_HASH, heldPath, HASH, path, depth);
  return settleHeld(root, depth) && ascend(root, HASH, depth, path, steps, flags, interimsEnd());
}

/** (proof, root, path) -> the value, which is empty for an absence */
function lookup(root: usize): void {
  const wanted = fixedArgument(32);
  let found = false;
  for (let i: u32 = 0; i < proofCount; i++) {
    if (!readProof()) return;
    const answers = !found && equal32(path, wanted);
    if ((answers || !isBatch) && !leadsTo(root)) return;
    if (answers) {
      found = true;
      emitBytes(value, valueLength);
    }
  }
  if (closeProofs() && !found) incomplete('KEY_NOT_COVERED: it holds no proof for this key');
}

/** (proof, root) -> two fields for each proof: its value; its path, steps, and (depth, hash) of each interim */
function openBatch(root: usize): void {
  heldPath = 0;
  for (let i: u32 = 0; i < proofCount; i++) {
    if (!readProof() || !checkInPairs(root)) return;
    emitField(value, valueLength);
    const branch = beginField();
    emitBytes(path, 32);
    emitByte(<u8>steps);
    for (let step: u32 = 0, interim = interims; step < steps; step++) {
      if (!bitAt(flags, step)) continue;
      emitByte(<u8>(step + 1));
      emitBytes(interim, 32);
      interim += INTERIM_SIZE;
    }
    endField(branch);
  }
  if (closeProofs()) settleHeld(root, LEAF_DEPTH);
}

function perform(operation: u8): void {
  const bytes = argument();
  const length = argumentLength;
  if (operation == Operation.CompactLeaf) {
    // (value, path, depth) -> hash
    const leafPath = fixedArgument(32);
    hashCompactLeaf(HASH, leafPath, bytes, length, min(load<u32>(fixedArgument(4)), LEAF_DEPTH));
    emitBytes(HASH, 32);
  } else if (operation == Operation.Fold) {
    // (subtrees) -> root
    if (length % SUBTREE_SIZE) unreachable();
    fold(HASH, bytes, bytes + length, 0);
    emitBytes(HASH, 32);
  } else if (openProofs(bytes, length)) {
    const root = fixedArgument(32);
    if (operation == Operation.Lookup) lookup(root);
    else openBatch(root);
  }
}

export function run(size: usize): usize {
  prepareEmptyHashes();
  return runJobs(size, perform);
}
