/** The Cosmos kernel. src/systems/cosmos/kernel.ts makes the calls. */
import { found, left, right, verifyProof } from '../proof/ics23';
import { Path } from '../proof/ics23-path';
import { Spec } from '../proof/ics23-spec';
import { Span, lengthOf, span, startOf } from '../proof/protobuf';
import { argument, argumentLength, emitField, fixedArgument, invalid, runJobs } from '../runtime/batch';

export { reserve } from '../runtime/batch';

const enum Operation {
  Lookup,
  StoreLookup,
}

function nextSpan(): Span {
  const start = argument();
  return span(start, argumentLength);
}

function emit(bytes: Span): void {
  emitField(startOf(bytes), lengthOf(bytes));
}

/** (spec, proof, key) -> the value as a field, or nothing for an absence */
function lookUp(root: usize): bool {
  const spec = changetype<Spec>(argument());
  const proof = nextSpan();
  if (!verifyProof(spec, proof, root, nextSpan())) return false;
  if (found.isGiven) emit(found.value);
  return true;
}

/** No leaf has an empty key, so that stands for a missing neighbour. */
function emitNeighbour(path: Path): void {
  emit(path.key);
  emit(path.value);
}

/** (multistore's spec, proof, store name, then as for `lookUp`) -> the value, or both neighbours' keys and values */
function lookUpInStore(appHash: usize): bool {
  const spec = changetype<Spec>(argument());
  const proof = nextSpan();
  if (!verifyProof(spec, proof, appHash, nextSpan())) return false;
  if (!found.isGiven) return invalid('NO_STORE: it shows that the chain has no store of this name');
  if (lengthOf(found.value) != 32) return invalid("STORE_ROOT: the store's root is not 32 bytes long");
  if (!lookUp(startOf(found.value))) return false;
  if (!found.isGiven) {
    emitNeighbour(left);
    emitNeighbour(right);
  }
  return true;
}

/** Every job begins with the trusted root. */
function perform(operation: u8): void {
  const root = fixedArgument(32);
  if (operation == Operation.Lookup) lookUp(root);
  else lookUpInStore(root);
}

export function run(size: usize): usize {
  return runJobs(size, perform);
}
