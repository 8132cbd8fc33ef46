import {
  type Engine,
  type Kernel,
  MAX_JOB_BYTES,
  type AnswerReader,
  copyAnswer,
  engineClosed,
  engineFailed,
  oversized,
  refusal,
} from './engine.js';
import { KernelHost, jobSize, writeJob } from './kernel-host.js';

/** Verifies on the calling thread: for hosts without workers, or code that already runs in one. */
export function inlineEngine(): Engine {
  const loading = new Map<Kernel, Promise<KernelHost>>();
  const loaded = new Map<Kernel, KernelHost>();
  let closed = false;

  async function load(kernel: Kernel): Promise<void> {
    if (!loading.has(kernel)) loading.set(kernel, KernelHost.load(kernel.wasm));
    const host = await loading.get(kernel)!.catch((cause: unknown) => Promise.reject(engineFailed(cause)));
    if (!closed) loaded.set(kernel, host);
  }

  // Not an async function: those cost Firefox about a microsecond a call.
  function run<T>(
    kernel: Kernel,
    operation: number,
    args: readonly Uint8Array[],
    read = copyAnswer as AnswerReader<T>,
  ): Promise<T> {
    if (closed) return Promise.reject(engineClosed());
    const size = jobSize(args);
    if (size > MAX_JOB_BYTES) return Promise.reject(oversized(size));
    const host = loaded.get(kernel);
    if (!host) {
      const copies = args.map((arg) => new Uint8Array(arg));
      return load(kernel).then(() => run(kernel, operation, copies, read));
    }
    try {
      const results = host.run(size, (memory, at) => writeJob(memory, at, operation, args));
      if (results[4]) return Promise.reject(refusal(results.subarray(4)));
      return Promise.resolve(read(results, 5, results.length));
    } catch (cause) {
      return Promise.reject(engineFailed(cause));
    }
  }

  return {
    run,
    close() {
      closed = true;
      loading.clear();
      loaded.clear();
    },
  };
}
