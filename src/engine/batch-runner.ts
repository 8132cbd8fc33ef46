import { KernelHost } from './kernel-host.js';

/** Runs a batch of jobs. `wasm` is needed only the first time that a kernel is named. */
export type RunBatch = (
  name: string,
  wasm: string | undefined,
  jobs: Uint8Array,
) => Promise<Uint8Array<ArrayBuffer>>;

export function batchRunner(): RunBatch {
  const hosts = new Map<string, Promise<KernelHost>>();
  return async (name, wasm, jobs) => {
    if (!hosts.has(name)) hosts.set(name, KernelHost.load(wasm!));
    const host = await hosts.get(name)!;
    return host.run(jobs.length, (memory, at) => memory.set(jobs, at)).slice();
  };
}
