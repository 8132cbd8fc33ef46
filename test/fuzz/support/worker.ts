/** Runs the campaigns of watchdog.ts, and shows in shared memory which input it is at. */
import { parentPort, workerData } from 'node:worker_threads';
import { findTargets, runCampaign } from './campaign.js';

const { folder, jobs, progress } = workerData;
const targets = await findTargets(
  new URL(folder),
  jobs.map(({ name }: any) => name),
);
for (const { name, ...span } of jobs) {
  const result = await runCampaign(name, targets.get(name)!, span, (index) =>
    Atomics.store(progress, 0, index),
  );
  Atomics.store(progress, 0, -1);
  parentPort!.postMessage(result);
}
