import { invalidInput } from '../common/errors.js';
import { describe, requireObject, toCount, toDuration } from '../common/input.js';
import type { Store } from '../store/store.js';
import { type StoredTask, randomId } from './queue.js';
import type { Handler, SchedulerOptions, TaskOptions } from './types.js';
import { encodeValue } from './values.js';

export interface Settings {
  readonly store: Store;
  readonly handlers: ReadonlyMap<string, Handler> | undefined;
  readonly name: string;
  readonly maxPerTick: number;
  readonly timeoutMs: number;
  readonly now: () => number;
}

/** A lone surrogate has no UTF-8, so two names could share a key. */
export function toName(value: unknown, name: string): string {
  if (typeof value === 'string' && /^\P{Cs}{1,256}$/u.test(value)) return value;
  throw invalidInput(`${name} must be text of 1 to 256 characters, not ${describe(value)}.`);
}

function toMs(value: unknown, name: string, least: number, round = Math.ceil): number {
  if (typeof value === 'number' && value >= least && value < 2 ** 50) return round(value);
  throw invalidInput(`${name} must be milliseconds from ${least} to below 2^50, not ${describe(value)}.`);
}

export function parseOptions(options: SchedulerOptions): Settings {
  requireObject(options, 'The options');
  const { store, handlers, now = () => Date.now() } = options;
  if (typeof store?.range !== 'function') throw invalidInput('store must be a Store, from merklight/store.');
  if (typeof now !== 'function') throw invalidInput(`now must be a function, not ${describe(now)}.`);
  if (handlers !== undefined) requireObject(handlers, 'handlers');
  for (const [task, handler] of Object.entries(handlers ?? {})) {
    if (typeof handler !== 'function') throw invalidInput(`The handler ${describe(task)} is not a function.`);
  }
  return {
    store,
    handlers: handlers && new Map(Object.entries(handlers)),
    name: toName(options.name ?? 'default', 'name'),
    maxPerTick: toCount(options.maxPerTick ?? 50, 'maxPerTick', 1),
    timeoutMs: toDuration(options.timeoutMs ?? 30_000, 'timeoutMs'),
    now: () => toMs(now(), 'now()', 0, Math.floor),
  };
}

export function parseTask(options: TaskOptions, { handlers, now }: Settings): StoredTask {
  requireObject(options, 'The task');
  const { at, everyMs } = options;
  const task = toName(options.task, 'task');
  if (handlers && !handlers.has(task)) throw invalidInput(`There is no handler named ${describe(task)}.`);
  return {
    id: toName(options.id ?? randomId(), 'id'),
    task,
    input: encodeValue(options.input, 'input'),
    at: toMs(at instanceof Date ? at.getTime() : (at ?? now()), 'at', 0),
    everyMs: everyMs == null ? undefined : toMs(everyMs, 'everyMs', 1),
  };
}
