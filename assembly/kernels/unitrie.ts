/** The unitrie kernel. src/systems/unitrie/kernel.ts makes the calls. */
import { MODEL_SIZE, hashSize, setModel } from '../proof/unitrie-model';
import { lastElement, pathLeadsTo, readPath } from '../proof/unitrie-path';
import { judge } from '../proof/unitrie-verdict';
import { argument, argumentLength, fixedArgument, runJobs } from '../runtime/batch';

export { reserve } from '../runtime/batch';

const LOOKUP: u8 = 0;

/** (model, root, key, proof, value) -> one byte if the key holds the value, or nothing for an absence */
function lookup(operation: u8): void {
  if (operation != LOOKUP) unreachable();
  setModel(fixedArgument(MODEL_SIZE));
  const root = fixedArgument(hashSize);
  const key = argument();
  const keyLength = argumentLength;
  const proof = argument();
  if (!readPath(proof, argumentLength, key, keyLength) || !pathLeadsTo(root)) return;
  const value = argument();
  judge(lastElement(), value, argumentLength);
}

export function run(size: usize): usize {
  return runJobs(size, lookup);
}
