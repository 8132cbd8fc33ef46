/** The Oasis kernel. src/systems/oasis/kernel.ts makes the calls. */
import { sha512_256 } from '../hash/sha512-256';
import { rootMismatch, verifyFromPosition, verifyFromRoot } from '../proof/mkvs';
import { MAX_KEY_BITS, Question, ask, hasGap } from '../proof/mkvs-coverage';
import { claims, openProof } from '../proof/mkvs-envelope';
import {
  argument,
  argumentLength,
  emitByte,
  emitSpace,
  fixedArgument,
  hasArgument,
  incomplete,
  runJobs,
} from '../runtime/batch';

export { reserve } from '../runtime/batch';

const enum Operation {
  Hash,
  Lookup,
  Nodes,
  RangeForward,
  RangeBackward,
}

/** (message...) -> their hashes, back to back */
function hashAll(): void {
  while (hasArgument()) {
    const message = argument();
    sha512_256(message, argumentLength, emitSpace(32));
  }
}

/**
 * (proof, root, key, [position, u32 depth]) -> Lookup: the value as a field, or nothing for an absence;
 * Nodes: hash and hash input of every node. The proof may hang from `position`, a node on the key's path.
 */
function readPath(operation: u8): bool {
  const proof = argument();
  if (!openProof(proof, argumentLength)) return false;
  const root = fixedArgument(32);
  const key = argument();
  const keyLength = argumentLength;
  const withNodes = operation == Operation.Nodes;
  ask(withNodes ? Question.None : Question.Key, key, keyLength, 0, 0);

  if (claims(root)) {
    if (!verifyFromRoot(withNodes)) return false;
  } else if (hasArgument() && claims(fixedArgument(32))) {
    const depth = load<u32>(fixedArgument(4));
    if (depth > MAX_KEY_BITS || depth > <u32>keyLength * 8) unreachable();
    if (!verifyFromPosition(key, keyLength, depth, withNodes)) return false;
  } else return rootMismatch();
  return !hasGap || incomplete('KEY_LEFT_OUT: it leaves out the part of the tree where the key would be');
}

/**
 * (proof, root, start, [end]) -> keys and values as fields, ascending, then a byte: 1 if they are the whole
 * range. If not, they are those before the first gap (forward) or after the last (backward). Needs start < end.
 */
function readRange(question: Question): bool {
  const proof = argument();
  if (!openProof(proof, argumentLength)) return false;
  if (!claims(fixedArgument(32))) return rootMismatch();
  const start = argument();
  const startLength = argumentLength;
  const end = hasArgument() ? argument() : 0;
  ask(question, start, startLength, end, argumentLength);
  if (!verifyFromRoot(false)) return false;
  emitByte(hasGap ? 0 : 1);
  return true;
}

function perform(operation: u8): void {
  if (operation == Operation.Hash) hashAll();
  else if (operation == Operation.RangeForward) readRange(Question.Forward);
  else if (operation == Operation.RangeBackward) readRange(Question.Backward);
  else readPath(operation);
}

export function run(size: usize): usize {
  return runJobs(size, perform);
}
