import { backgroundTimer } from '../common/async.js';
import type { Batch } from './batch.js';
import { type Kernel, engineFailed } from './engine.js';
import { type Thread, spawn } from './spawn.js';

const IDLE_MS = 30_000;

/** One worker, and the batches that it holds. */
export class Lane {
  readonly batches = new Set<Batch>();
  readonly #sentKernels = new Set<Kernel>();
  readonly #starting = new AbortController();
  readonly #thread: Promise<Thread>;
  readonly #timeoutMs: number;
  readonly #onEnd: (lane: Lane) => void;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #running: Thread | undefined;
  #ended = false;

  /** `onEnd` is called once, when the worker has died, fallen silent, been idle for long or been ended. */
  constructor(timeoutMs: number, onEnd: (lane: Lane) => void) {
    this.#timeoutMs = timeoutMs;
    this.#onEnd = onEnd;
    this.#thread = spawn(() => this.end(), this.#starting.signal).then((thread) => (this.#running = thread));
  }

  async send(batch: Batch): Promise<void> {
    if (this.batches.add(batch).size === 1) this.#watch();
    const { kernel } = batch;
    try {
      // No await once it is up: the message must leave while the caller is still running.
      const thread = this.#running ?? (await this.#thread);
      if (this.#ended) return;
      const wasm = this.#sentKernels.has(kernel) ? undefined : kernel.wasm;
      this.#sentKernels.add(kernel);
      batch.settle(await thread.run(kernel.name, wasm, batch.copyJobs()));
    } catch (cause) {
      batch.fail(engineFailed(cause));
    }
    this.batches.delete(batch);
    this.#watch();
  }

  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    clearTimeout(this.#timer);
    this.#starting.abort();
    void this.#thread.then((thread) => thread.stop());
    this.#onEnd(this);
  }

  /** Browsers do not report a killed worker, so silence has to count as death. */
  #watch(): void {
    clearTimeout(this.#timer);
    if (this.#ended) return;
    // On Node, this timer is also what keeps the process alive while a call is pending.
    this.#timer = this.batches.size
      ? setTimeout(() => this.#onSilence(), this.#timeoutMs)
      : backgroundTimer(() => this.end(), IDLE_MS);
  }

  #onSilence(): void {
    if (this.#running || this.#starting.signal.aborted) return this.end();
    // Its script never arrived: the calling thread takes over.
    this.#starting.abort();
    this.#watch();
  }
}
