/** The operations of both iden3 kernels, which differ only in their hash. */
import { argument, argumentLength, emitSpace, fixedArgument } from '../runtime/batch';
import { copy32 } from '../runtime/bytes';
import { Hash, allInField, verifyProof } from './smt';

const enum Operation {
  HashMany,
  Verify,
  HashPath,
}

const CHILDREN = memory.data(64, 8);

/** (a byte: inputs to each hash; elements, back to back) -> the hashes, back to back */
function hashMany(hash: Hash): void {
  const count = <i32>load<u8>(fixedArgument(1));
  const start = argument();
  const end = start + argumentLength;
  const stride = <usize>count * 32;
  if (argumentLength % stride != 0) unreachable();
  if (!allInField(start, end)) return;
  for (let inputs = start; inputs < end; inputs += stride) hash(inputs, count, emitSpace(32));
}

/** (root, key and value, back to back; proof) -> nothing */
function verify(hash: Hash): void {
  const claim = fixedArgument(96);
  const proof = argument();
  verifyProof(hash, claim, proof, argumentLength);
}

/** (a hash and its siblings from the bottom up; a byte for each sibling, 1 if it is on the left) -> the parents */
function hashPath(hash: Hash): void {
  const start = argument();
  const end = start + argumentLength;
  const sides = argument();
  if (end - start != (argumentLength + 1) * 32) unreachable();
  if (!allInField(start, end)) return;
  for (let below = start, level: usize = 0; level < argumentLength; level++) {
    const side = (<usize>load<u8>(sides + level)) & 1;
    copy32(CHILDREN + side * 32, below);
    copy32(CHILDREN + (side ^ 1) * 32, start + (level + 1) * 32);
    below = emitSpace(32);
    hash(CHILDREN, 2, below);
  }
}

export function perform(hash: Hash, operation: u8): void {
  if (operation == Operation.HashMany) hashMany(hash);
  else if (operation == Operation.HashPath) hashPath(hash);
  else verify(hash);
}
