import { inScope, sleep } from '../common/async.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { requireObject } from '../common/input.js';
import { parseOptions, parseTask, toName } from './options.js';
import { Queue, type StoredTask } from './queue.js';
import { type Attempt, attempt, failed } from './run.js';
import type { Listeners, Scheduler, SchedulerOptions, TaskResult, Tick } from './types.js';
import { decodeValue } from './values.js';

/** A lease outlasts the time limit by this much, which leaves time to commit. */
const GRACE_MS = 30_000;
/** Timers stand still while a device sleeps, and other tabs add tasks unseen. */
const POLL_MS = 15_000;

function decodeResult(result: TaskResult<string>): TaskResult {
  return result.ok ? { ...result, value: decodeValue(result.value) } : result;
}

/** A queue of timed tasks in `store`, shared by every tab. Nothing runs until `tick` or `start`. */
export function createScheduler(options: SchedulerOptions): Scheduler {
  const settings = parseOptions(options);
  const { store, handlers, maxPerTick, timeoutMs, now } = settings;
  const queue = new Queue(store, settings.name);
  const life = new AbortController();
  let running: { id: string; scope: AbortController } | undefined;
  let lastTick: Promise<unknown> = Promise.resolve();
  let alarm: AbortController | undefined;
  let isRepaired = false;

  function requireRunnable(): void {
    life.signal.throwIfAborted();
    if (!handlers) throw invalidInput('A scheduler needs handlers to run tasks.');
  }

  async function record(task: StoredTask, { outcome, writes }: Attempt): Promise<TaskResult | undefined> {
    const result = { id: task.id, dueAt: task.at, finishedAt: now(), ...outcome };
    try {
      return (await queue.finish(task, result, writes)) ? decodeResult(result) : undefined;
    } catch (error) {
      if (!outcome.ok) throw error;
      // The task's own writes may be all that the store has no room for.
      return record(task, failed('STORAGE', error));
    }
  }

  async function run(task: StoredTask): Promise<TaskResult | undefined> {
    const done = await inScope([life.signal], (scope) => {
      running = { id: task.id, scope };
      return attempt(task, handlers?.get(task.task), { store, timeoutMs, signal: scope.signal });
    }).catch(() => undefined);
    running = undefined;
    if (done) return record(task, done);
    await queue.release(task);
    return undefined;
  }

  async function runDue(onResult: Listeners['onResult']): Promise<Tick> {
    requireRunnable();
    if (!isRepaired) await queue.repair();
    isRepaired = true;
    const results: TaskResult[] = [];
    // Read once, so that a short period cannot keep one tick going.
    const dueBy = now();
    for (let count = 0; count < maxPerTick && !life.signal.aborted; count++) {
      const task = await queue.claim(Math.min(dueBy, now()), () => now() + timeoutMs + GRACE_MS);
      if (!task) break;
      const result = await run(task);
      if (!result) continue;
      results.push(result);
      onResult?.(result);
    }
    return { results, nextAt: await queue.nextAt() };
  }

  function tick(onResult?: Listeners['onResult']): Promise<Tick> {
    const turn = lastTick.then(() => runDue(onResult));
    lastTick = turn.catch(() => undefined);
    return turn;
  }

  async function keepTicking({ onResult, onError }: Listeners): Promise<void> {
    // A listener is not awaited, and nothing that it throws stops the loop.
    const report = (error: unknown): void => void (async () => onError?.(error))().catch(() => undefined);
    const deliver = (result: TaskResult): void => void (async () => onResult?.(result))().catch(report);
    while (!life.signal.aborted) {
      const { signal } = (alarm = new AbortController());
      let waitMs = POLL_MS;
      try {
        const { nextAt } = await tick(deliver);
        if (nextAt !== null) waitMs = Math.max(0, Math.min(nextAt - now(), POLL_MS));
      } catch (error) {
        if (!life.signal.aborted) report(error);
      }
      await sleep(waitMs, signal).catch(() => undefined);
    }
  }

  return {
    async schedule(options) {
      life.signal.throwIfAborted();
      const task = parseTask(options, settings);
      await queue.add(task, options.at != null);
      alarm?.abort();
      return task.id;
    },
    async list() {
      life.signal.throwIfAborted();
      return (await queue.list()).map(({ id, task, input, at, everyMs }) => ({
        id,
        task,
        input: decodeValue(input),
        at,
        ...(everyMs ? { everyMs } : {}),
      }));
    },
    async cancel(id) {
      life.signal.throwIfAborted();
      const existed = await queue.cancel(toName(id, 'id'));
      if (running?.id === id) running.scope.abort();
      return existed;
    },
    async results(id) {
      life.signal.throwIfAborted();
      return (await queue.results(toName(id, 'id'))).map(decodeResult);
    },
    tick: () => tick(),
    start(listeners = {}) {
      requireRunnable();
      requireObject(listeners, 'The listeners');
      if (!alarm) void keepTicking(listeners);
    },
    async close() {
      life.abort(new MerklightError('CLOSED', 'The scheduler was closed.'));
      alarm?.abort();
      await lastTick;
    },
  };
}
