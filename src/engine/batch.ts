import { readU32 } from '../common/bytes.js';
import { type Kernel, type AnswerReader, refusal } from './engine.js';
import { writeJob } from './kernel-host.js';

interface Caller {
  read: AnswerReader<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Jobs for one kernel that travel in one message. */
export class Batch {
  readonly kernel: Kernel;
  size = 0;
  /** Workers that died holding it. */
  casualties = 0;
  #jobs = new Uint8Array(0);
  readonly #callers: Caller[] = [];

  constructor(kernel: Kernel) {
    this.kernel = kernel;
  }

  get isFull(): boolean {
    return this.size >= this.kernel.batchBytes;
  }

  add<T>(operation: number, args: readonly Uint8Array[], size: number, read: AnswerReader<T>): Promise<T> {
    const needed = this.size + size;
    if (needed > this.#jobs.length) {
      const grown = new Uint8Array(
        this.size ? Math.max(needed, Math.min(16 * needed, 2 * this.kernel.batchBytes)) : needed,
      );
      grown.set(this.#jobs);
      this.#jobs = grown;
    }
    writeJob(this.#jobs, this.size, operation, args);
    this.size = needed;
    return new Promise((resolve, reject) => this.#callers.push({ read, resolve, reject }));
  }

  /** A copy to transfer; the original stays, in case the worker dies. */
  copyJobs(): Uint8Array {
    return this.#jobs.slice(0, this.size);
  }

  settle(results: Uint8Array): void {
    let at = 0;
    for (const caller of this.#callers) {
      const end = at + 4 + readU32(results, at);
      if (results[at + 4]) caller.reject(refusal(results.subarray(at + 4, end)));
      else caller.resolve(caller.read(results, at + 5, end));
      at = end;
    }
  }

  fail(error: unknown): void {
    for (const caller of this.#callers) caller.reject(error);
  }
}
