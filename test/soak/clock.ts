/** Simulated time, so that a stall costs no waiting and a seed replays the same run. */
import { setImmediate as nextTask } from 'node:timers/promises';

export const START_MS = Date.UTC(2026, 0, 1);

/** Replaces this process's timers and clocks. */
export function simulateTime() {
  const timers = new Map<number, { at: number; callback: () => void }>();
  const outside: (() => Promise<void>)[] = [];
  let [now, lastId] = [0, 0];

  Object.assign(globalThis, {
    setTimeout(callback: (...args: unknown[]) => void, ms = 0, ...args: unknown[]) {
      timers.set(++lastId, { at: now + Math.max(1, Math.ceil(ms)), callback: () => callback(...args) });
      return lastId;
    },
    clearTimeout: (id: number) => timers.delete(id),
  });
  performance.now = () => now;
  Date.now = () => START_MS + now;

  /** Time stands still for work that runs outside this thread. It ends in the order that it began. */
  function hold<T>(work: Promise<T>) {
    work.catch(() => undefined);
    return new Promise<T>((resolve, reject) => outside.push(() => work.then(resolve, reject)));
  }

  for (const [owner, name] of [
    [crypto.subtle, 'importKey'],
    [crypto.subtle, 'verify'],
    [WebAssembly, 'compile'],
  ] as [any, string][]) {
    const real = owner[name].bind(owner);
    owner[name] = (...args: unknown[]) => hold(real(...args));
  }

  /** Moves time on until `work` is done. */
  async function run<T>(work: Promise<T>) {
    let isDone = false;
    work.finally(() => (isDone = true)).catch(() => undefined);
    for (await nextTask(); !isDone; await nextTask()) {
      if (outside.length) {
        await outside.shift()!();
        continue;
      }
      if (!timers.size) throw new Error('A call hangs: it waits for no timer and no request.');
      now = Infinity;
      for (const { at } of timers.values()) now = Math.min(now, at);
      for (const [id, { at, callback }] of timers) if (at === now && timers.delete(id)) callback();
    }
    return work;
  }

  return { hold, run, timerCount: () => timers.size };
}

export type Clock = ReturnType<typeof simulateTime>;

export const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
