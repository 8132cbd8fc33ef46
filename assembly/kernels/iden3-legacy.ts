/** The kernel for trees of go-iden3-core v0.0.8. src/systems/iden3/kernel.ts makes the calls. */
import { legacyPoseidon } from '../hash/poseidon-legacy';
import { perform } from '../proof/smt-jobs';
import { runJobs } from '../runtime/batch';

export { reserve } from '../runtime/batch';

export function run(size: usize): usize {
  return runJobs(size, (operation: u8): void => perform(legacyPoseidon, operation));
}
