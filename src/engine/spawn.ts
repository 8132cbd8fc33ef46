/** Starts one worker, in whichever way this host and its bundler allow. */
import { type Endpoint, transfer, wrap } from 'comlink';
// Not loaded on demand: some bundlers cannot split the code of an app's own worker.
import workerSource from '../generated/worker-source.js';
import { type RunBatch, batchRunner } from './batch-runner.js';
import { nodeThreads } from './node-threads.js';

export interface Thread {
  readonly run: RunBatch;
  stop(): void;
}

export function canSpawn(): boolean {
  return typeof Worker === 'function' || nodeThreads() !== undefined;
}

function connect(port: Endpoint, stop: () => void): Thread {
  const remote = wrap<RunBatch>(port);
  return { run: (name, wasm, jobs) => remote(name, wasm, transfer(jobs, [jobs.buffer])), stop };
}

function adopt(worker: Worker, onDeath: () => void, signal: AbortSignal): Promise<Thread> {
  return new Promise((resolve, reject) => {
    const fail = (): void => {
      worker.terminate();
      reject(new Error('The worker did not start.'));
    };
    if (signal.aborted) return fail();
    signal.addEventListener('abort', fail);
    worker.onerror = fail;
    worker.onmessage = () => {
      worker.onmessage = null;
      worker.onerror = worker.onmessageerror = onDeath;
      resolve(connect(worker, () => worker.terminate()));
    };
  });
}

async function spawnInBrowser(onDeath: () => void, signal: AbortSignal): Promise<Thread> {
  try {
    // Bundlers look for exactly this expression.
    return await adopt(
      new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }),
      onDeath,
      signal,
    );
  } catch {
    // Some dev servers and CDNs cannot serve the file; a strict CSP refuses this way instead.
    signal.throwIfAborted();
    const url = URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));
    try {
      return await adopt(new Worker(url, { type: 'module' }), onDeath, signal);
    } finally {
      URL.revokeObjectURL(url);
    }
  }
}

async function spawnInNode(onDeath: () => void): Promise<Thread> {
  // From text, so that it also works inside a server bundle.
  const worker = new (nodeThreads()!.Worker)(workerSource, { eval: true, execArgv: [] });
  const port: Endpoint = {
    postMessage: (message, transferred) => worker.postMessage(message, transferred as []),
    addEventListener: (_, listener) =>
      worker.on('message', (data: unknown) => (listener as (event: unknown) => void)({ data })),
    removeEventListener: () => worker.removeAllListeners('message'),
  };
  const thread = connect(port, () => void worker.terminate());
  worker.on('error', onDeath).on('exit', onDeath).unref();
  return thread;
}

/** Where no worker can start, the work is done on this thread. `signal` gives up on a start. */
export async function spawn(onDeath: () => void, signal: AbortSignal): Promise<Thread> {
  try {
    return await (typeof Worker === 'function' ? spawnInBrowser(onDeath, signal) : spawnInNode(onDeath));
  } catch {
    return { run: batchRunner(), stop: () => undefined };
  }
}
