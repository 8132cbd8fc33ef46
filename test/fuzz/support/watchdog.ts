/** Runs campaigns in a worker thread, so that even a synchronous loop can be seen and ended. */
import { Worker } from 'node:worker_threads';
import { type Result, type Span, TARGETS, emptyResult } from './campaign.js';

export type Job = Span & { name: string };

const TICK_MS = 100;
const MAX_HEAP_MB = 1024;

/** Resolves when the worker is gone, to what stopped it early and at which input. */
function runWorker(jobs: Job[], folder: URL, patienceMs: number, onResult: (result: Result) => void) {
  const progress = new Int32Array(new SharedArrayBuffer(4)).fill(-1);
  const worker = new Worker(new URL('start-worker.js', import.meta.url), {
    execArgv: [],
    workerData: { folder: folder.href, jobs, progress },
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB, maxYoungGenerationSizeMb: 96, stackSizeMb: 1 },
  });
  let problem = 'It hangs: its promise never settles.';
  let [seen, ticks] = [-1, 0];
  // Ticks are counted, so that a machine which was asleep shows no hang.
  const timer = setInterval(() => {
    const index = Atomics.load(progress, 0);
    ticks = index >= 0 && index === seen ? ticks + 1 : 0;
    seen = index;
    if (ticks * TICK_MS < patienceMs) return;
    problem = `It hangs: no answer in ${patienceMs} ms.`;
    void worker.terminate();
  }, TICK_MS);
  worker.on('message', onResult).on('error', (error) => (problem = `It crashed: ${error?.stack ?? error}`));
  return new Promise<{ problem: string; index: number }>((resolve) =>
    worker.on('exit', () => {
      clearInterval(timer);
      resolve({ problem, index: progress[0] });
    }),
  );
}

export async function supervise(
  jobs: Job[],
  { folder = TARGETS, patienceMs = 20_000, onResult = (result: Result): void => void result } = {},
): Promise<Result[]> {
  const results: Result[] = [];
  const add = (result: Result) => {
    results.push(result);
    onResult(result);
  };
  while (results.length < jobs.length) {
    const { problem, index } = await runWorker(jobs.slice(results.length), folder, patienceMs, add);
    if (results.length === jobs.length) break;
    const { name, seed, from } = jobs[results.length];
    const failure = { seed, from: Math.max(from, index), runs: 1, problem };
    add({ ...emptyResult(name), inputs: Math.max(0, index + 1 - from), failures: [failure] });
  }
  return results;
}
