import { abortable } from '../common/async.js';
import type { Engine } from './engine.js';
import { workerEngine } from './worker-engine.js';

export interface VerifyOptions {
  /** Default: a shared `workerEngine()`. */
  engine?: Engine;
  signal?: AbortSignal | undefined;
}

let shared: Engine | undefined;

/** Runs a call that has no client on the engine that its options choose. */
export function withEngine<T>(
  options: VerifyOptions | undefined,
  work: (engine: Engine) => Promise<T>,
): Promise<T> {
  try {
    options?.signal?.throwIfAborted();
    return abortable(work(options?.engine ?? (shared ??= workerEngine())), options?.signal);
  } catch (error) {
    return Promise.reject(error);
  }
}
