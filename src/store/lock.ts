import { MerklightError } from '../common/errors.js';

/** A frozen tab may hold a lock for good. */
const PATIENCE_MS = 60_000;

/** By name and not by store, because two `Store` objects may be one database. */
const lastInLine = new Map<string, Promise<unknown>>();

async function acrossTabs<T>(name: string, work: () => Promise<T>, patienceMs: number): Promise<T> {
  const locks = globalThis.navigator?.locks;
  if (!locks) return work();
  const waiting = new AbortController();
  const timer = setTimeout(() => waiting.abort(), patienceMs);
  let started: Promise<T> | undefined;
  try {
    return await locks.request(`merklight/${name}`, { signal: waiting.signal }, () => (started = work()));
  } catch (cause) {
    if (started) return started;
    // A sandboxed frame is refused locks, and shares no storage with other tabs either.
    if ((cause as Error | undefined)?.name === 'SecurityError') return work();
    const message = 'The store could not be locked: another tab may be holding it. Nothing was written.';
    throw new MerklightError('STORAGE', message, { reason: 'LOCKED' }, { cause });
  } finally {
    clearTimeout(timer);
  }
}

/** Runs `work` after all earlier work of that name. Unlike a cache's write, it never goes ahead of a held lock. */
export function exclusive<T>(
  name: string,
  work: () => Promise<T>,
  patienceMs: number = PATIENCE_MS,
): Promise<T> {
  const turn = (lastInLine.get(name) ?? Promise.resolve()).then(() => acrossTabs(name, work, patienceMs));
  const leave = (): void => {
    if (lastInLine.get(name) === done) lastInLine.delete(name);
  };
  const done = turn.then(leave, leave);
  lastInLine.set(name, done);
  return turn;
}
