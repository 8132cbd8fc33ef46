import { randomBytes } from '@noble/hashes/utils.js';
import { toHex } from '../common/bytes.js';
import { exclusive } from '../store/lock.js';
import type { Change, Store } from '../store/store.js';
import { Records } from './records.js';
import type { TaskResult } from './types.js';

const RESULTS_PER_TASK = 16;
/** How many finished or cancelled tasks keep their results. */
const ENDED_TASKS = 256;
const TIME_DIGITS = 16;

export interface StoredTask {
  readonly id: string;
  readonly task: string;
  readonly input: string;
  readonly at: number;
  readonly everyMs?: number;
  /** The run under way. No lock is held meanwhile, so a closed or frozen tab delays this task alone. */
  readonly lease?: { readonly token: string; readonly until: number };
}

export function randomId(): string {
  return toHex(randomBytes(16));
}

function wakeTime(task: StoredTask): number {
  return task.lease?.until ?? task.at;
}

function slotOf(task: StoredTask): string {
  return wakeTime(task).toString(16).padStart(TIME_DIGITS, '0') + task.id;
}

/** The first time on the task's grid that is after `now`, so that missed runs do not pile up. */
function nextRun(at: number, everyMs: number, now: number): number {
  return at + (Math.floor(Math.max(0, now - at) / everyMs) + 1) * everyMs;
}

/** Tasks by id, with an index by time. Every step is one atomic write, made with other tabs held off. */
export class Queue {
  readonly #store: Store;
  readonly #records: Records;

  constructor(store: Store, name: string) {
    this.#store = store;
    this.#records = new Records(store, name);
  }

  async list(): Promise<StoredTask[]> {
    const tasks: StoredTask[] = [];
    for await (const { content } of this.#records.scan<StoredTask>('task/')) if (content) tasks.push(content);
    return tasks.sort((a, b) => a.at - b.at);
  }

  async results(id: string): Promise<TaskResult<string>[]> {
    return (await this.#records.get<TaskResult<string>[]>(`results/${id}`)) ?? [];
  }

  /** The same work under the same id keeps its time, unless it runs once and names a new one. */
  add(task: StoredTask, namesTime: boolean): Promise<void> {
    return this.#step(async (changes) => {
      const old = await this.#task(task.id);
      if (old?.task === task.task && old.input === task.input && old.everyMs === task.everyMs) {
        const moves = namesTime && !task.everyMs && task.at !== old.at;
        changes.push(...this.#replace(old, moves ? task : old));
        return;
      }
      changes.push(...this.#replace(old, task), this.#records.remove(`results/${task.id}`));
      const ended = await this.#ended();
      const others = ended.filter((id) => id !== task.id);
      if (others.length < ended.length) changes.push(this.#records.put('ended', others));
    });
  }

  cancel(id: string): Promise<boolean> {
    return this.#step(async (changes) => {
      const task = await this.#task(id);
      changes.push(...(task ? await this.#end(task) : [this.#records.remove(`task/${id}`)]));
      return task !== undefined;
    });
  }

  nextAt(): Promise<number | null> {
    return this.#step(async (changes) => {
      const first = await this.#first(changes);
      return first ? wakeTime(first) : null;
    });
  }

  /** Leases the oldest task that is due at `dueBy`. */
  claim(dueBy: number, leaseEnd: () => number): Promise<StoredTask | undefined> {
    return this.#step(async (changes) => {
      const first = await this.#first(changes);
      if (!first || wakeTime(first) > dueBy) return undefined;
      const until = Math.max(leaseEnd(), dueBy + 1);
      const claimed = { ...first, lease: { token: randomId(), until } };
      changes.push(...this.#replace(first, claimed));
      return claimed;
    });
  }

  release(task: StoredTask): Promise<void> {
    return this.#step(async (changes) => {
      if (await this.#holds(task)) changes.push(...this.#replace(task, { ...task, lease: undefined }));
    });
  }

  /** False, with nothing written, if the task was cancelled, replaced or taken over meanwhile. */
  finish(task: StoredTask, result: TaskResult<string>, writes: readonly Change[]): Promise<boolean> {
    return this.#step(async (changes) => {
      if (!(await this.#holds(task))) return false;
      for (const write of writes) changes.push(write);
      const results = [result, ...(await this.results(task.id))].slice(0, RESULTS_PER_TASK);
      changes.push(this.#records.put(`results/${task.id}`, results));
      if (task.everyMs) {
        const at = nextRun(task.at, task.everyMs, result.finishedAt);
        changes.push(...this.#replace(task, { ...task, at, lease: undefined }));
      } else changes.push(...(await this.#end(task)));
      return true;
    });
  }

  /** Restores lost index entries, and frees results that nothing names. */
  repair(): Promise<void> {
    return this.#step(async (changes) => {
      const slots = new Set<string>();
      const known = new Set(await this.#ended());
      for await (const { name } of this.#records.scan('queue/')) slots.add(name);
      for await (const { name, content } of this.#records.scan<StoredTask>('task/')) {
        known.add(name);
        if (content && !slots.has(slotOf(content))) changes.push(...this.#replace(undefined, content));
      }
      for await (const { key, name } of this.#records.scan('results/')) {
        if (!known.has(name)) changes.push([key, null]);
      }
    });
  }

  #step<T>(work: (changes: Change[]) => Promise<T>): Promise<T> {
    return exclusive(this.#records.prefix, async () => {
      const changes: Change[] = [];
      const answer = await work(changes);
      if (changes.length) await this.#store.write(changes);
      return answer;
    });
  }

  /** The index is only a hint: an entry that its task does not bear out is dropped. */
  async #first(changes: Change[]): Promise<StoredTask | undefined> {
    for await (const { key, name } of this.#records.scan('queue/')) {
      const task = await this.#task(name.slice(TIME_DIGITS));
      if (task && slotOf(task) === name) return task;
      changes.push([key, null]);
    }
    return undefined;
  }

  #task(id: string): Promise<StoredTask | undefined> {
    return this.#records.get(`task/${id}`);
  }

  async #ended(): Promise<string[]> {
    return (await this.#records.get<string[]>('ended')) ?? [];
  }

  async #holds(claimed: StoredTask): Promise<boolean> {
    return (await this.#task(claimed.id))?.lease?.token === claimed.lease!.token;
  }

  #replace(old: StoredTask | undefined, task: StoredTask): Change[] {
    const records = this.#records;
    const changes = [records.put(`task/${task.id}`, task), records.put(`queue/${slotOf(task)}`, null)];
    if (old && slotOf(old) !== slotOf(task)) changes.push(records.remove(`queue/${slotOf(old)}`));
    return changes;
  }

  async #end(task: StoredTask): Promise<Change[]> {
    const ended = [task.id, ...(await this.#ended())];
    const forgotten = ended.splice(ENDED_TASKS).map((id) => `results/${id}`);
    const removed = [`task/${task.id}`, `queue/${slotOf(task)}`, ...forgotten];
    return [this.#records.put('ended', ended), ...removed.map((name) => this.#records.remove(name))];
  }
}
