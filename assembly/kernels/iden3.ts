/** The iden3 kernel. src/systems/iden3/kernel.ts makes the calls. */
import { poseidon } from '../hash/poseidon';
import { perform } from '../proof/smt-jobs';
import { runJobs } from '../runtime/batch';

export { reserve } from '../runtime/batch';

export function run(size: usize): usize {
  return runJobs(size, (operation: u8): void => perform(poseidon, operation));
}
