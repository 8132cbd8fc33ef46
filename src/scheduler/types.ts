import type { ErrorCode } from '../common/errors.js';
import type { Store } from '../store/store.js';

export interface Run {
  readonly id: string;
  /** An overlay on the scheduler's store. Its writes are kept only if the handler succeeds. */
  readonly store: Store;
  /** Aborts when the run is over, for whatever reason. */
  readonly signal: AbortSignal;
}

/** A method's type, so that a handler may declare the input that it expects. */
export type Handler = { handle(input: unknown, run: Run): unknown }['handle'];

export interface TaskOptions {
  /** The name of a handler. */
  task: string;
  input?: unknown;
  /** The first run, in Unix milliseconds. Now, if left out. */
  at?: number | Date;
  everyMs?: number;
  id?: string;
}

export interface Task {
  readonly id: string;
  readonly task: string;
  readonly input: unknown;
  /** When the next run, or the one under way, is due. */
  readonly at: number;
  readonly everyMs?: number;
}

export interface Failure {
  /** A `MerklightError`'s own code, `TIMEOUT`, `UNKNOWN_TASK`, or `FAILED` for any other error. */
  readonly code: ErrorCode | 'TIMEOUT' | 'UNKNOWN_TASK' | 'FAILED';
  readonly message: string;
}

export type Outcome<Value> =
  { readonly ok: true; readonly value: Value } | { readonly ok: false; readonly error: Failure };

export type TaskResult<Value = unknown> = Outcome<Value> & {
  readonly id: string;
  readonly dueAt: number;
  readonly finishedAt: number;
};

export interface Tick {
  /** What this tick ran and recorded. */
  readonly results: TaskResult[];
  /** When to tick again, which may be past already. `null` if nothing is scheduled. */
  readonly nextAt: number | null;
}

export interface Listeners {
  onResult?: (result: TaskResult) => void;
  /** A tick failed, or `onResult` threw. Ticking goes on. */
  onError?: (error: unknown) => void;
}

export interface SchedulerOptions {
  store: Store;
  /** Left out by a page that only schedules tasks for another context to run. */
  handlers?: Readonly<Record<string, Handler>>;
  /** Schedulers of one name on one database share a queue. */
  name?: string;
  maxPerTick?: number;
  /** The time limit of one run. */
  timeoutMs?: number;
  now?: () => number;
}

export interface Scheduler {
  /** Resolves to the task's id. */
  schedule(options: TaskOptions): Promise<string>;
  /** Soonest first. */
  list(): Promise<Task[]>;
  /** Whether there was such a task. A run under way is not committed. */
  cancel(id: string): Promise<boolean>;
  /** Newest first. */
  results(id: string): Promise<TaskResult[]>;
  tick(): Promise<Tick>;
  /** Ticks on timers until `close`. */
  start(listeners?: Listeners): void;
  /** Abandons a run under way, which stays due. Leaves the store open. */
  close(): Promise<void>;
}
