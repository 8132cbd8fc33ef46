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
import {
  LEAF_DEPTH,
  SUBTREE_SIZE,
  emptyHash,
  fold,
  hashCompactLeaf,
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

function leadsTo(root: usize): bool {
  hashCompactLeaf(HASH, path, value, valueLength, steps);
  let interim = interims + <usize>interimCount * INTERIM_SIZE;
  for (let depth = steps; depth > 0; depth--) {
    join(
      HASH,
      bitAt(path, depth - 1),
      bitAt(flags, depth - 1) ? (interim -= INTERIM_SIZE) : emptyHash(depth),
    );
  }
  return equal32(HASH, root) || invalid('ROOT_MISMATCH: it does not lead to the trusted root');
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
  for (let i: u32 = 0; i < proofCount; i++) {
    if (!readProof() || !leadsTo(root)) return;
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
  closeProofs();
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
