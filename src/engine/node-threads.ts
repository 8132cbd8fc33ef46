import type * as threads from 'node:worker_threads';

/** Reached without an import, so that no bundler tries to resolve it for a browser. */
export function nodeThreads(): typeof threads | undefined {
  return globalThis.process?.getBuiltinModule?.('node:worker_threads');
}
