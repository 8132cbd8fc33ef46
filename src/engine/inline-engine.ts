import {
  type Engine,
  type Kernel,
  MAX_JOB_BYTES,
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

  async function load(kernel: Kernel): Promise<KernelHost> {
    if (!loading.has(kernel)) loading.set(kernel, KernelHost.load(kernel.wasm));
    const host = await loading.get(kernel)!.catch((cause: unknown) => Promise.reject(engineFailed(cause)));
    if (closed) throw engineClosed();
    loaded.set(kernel, host);
    return host;
  }

  return {
    async run(kernel, operation, args) {
      if (closed) throw engineClosed();
      const size = jobSize(args);
      if (size > MAX_JOB_BYTES) throw oversized(size);
      let host = loaded.get(kernel);
      if (!host) {
        args = args.map((arg) => new Uint8Array(arg));
        host = await load(kernel);
      }
      let results: Uint8Array;
      try {
        results = host.run(size, (memory, at) => writeJob(memory, at, operation, args));
      } catch (cause) {
        throw engineFailed(cause);
      }
      if (results[4]) throw refusal(results.subarray(4));
      return results.slice(5);
    },
    close() {
      closed = true;
      loading.clear();
      loaded.clear();
    },
  };
}
