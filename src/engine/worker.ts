/** The worker's entry. It holds no kernel: each is sent when first needed, so one worker serves every system. */
import { type Endpoint, expose, transfer } from 'comlink';
import { type RunBatch, batchRunner } from './batch-runner.js';
import { nodeThreads } from './node-threads.js';

const run = batchRunner();
const port = (nodeThreads()?.parentPort ?? globalThis) as unknown as Endpoint;

expose(async (...batch: Parameters<RunBatch>) => {
  const results = await run(...batch);
  return transfer(results, [results.buffer]);
}, port);
port.postMessage('ready');
