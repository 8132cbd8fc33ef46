/** The operations of both iden3 kernels, which differ only in their hash. */
import { argument, argumentLength, emitSpace, fixedArgument } from '../runtime/batch';
import { Hash, allInField, verifyProof } from './smt';

const enum Operation {
  HashMany,
  Verify,
}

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

export function perform(hash: Hash, operation: u8): void {
  if (operation == Operation.HashMany) hashMany(hash);
  else verify(hash);
}
