import { withTimeout } from '../common/async.js';
import { MerklightError, messageOf, plainText } from '../common/errors.js';
import { overlay } from '../store/overlay.js';
import type { Change, Store } from '../store/store.js';
import type { StoredTask } from './queue.js';
import type { Failure, Handler, Outcome } from './types.js';
import { decodeValue, encodeValue } from './values.js';

export interface Attempt {
  readonly outcome: Outcome<string>;
  readonly writes: readonly Change[];
}

export function failed(code: Failure['code'], error: unknown): Attempt {
  let message = 'The handler threw a value that has no text.';
  try {
    message = plainText(messageOf(error), 500);
  } catch {
    // Anything can be thrown, and it must not stop the tick.
  }
  return { outcome: { ok: false, error: { code, message } }, writes: [] };
}

/** `store` with its writes diverted, and no way to close or commit it. */
function view(store: Store, write: Store['write']): Store {
  return {
    get: (key) => store.get(key),
    getMany: (keys) => store.getMany(keys),
    range: (options) => store.range(options),
    write,
    close: async () => undefined,
  };
}

/** Runs a handler, and gives back its writes instead of making them. Never rejects. */
export async function attempt(
  { id, task, input }: StoredTask,
  handler: Handler | undefined,
  { store, timeoutMs, signal }: { store: Store; timeoutMs: number; signal: AbortSignal },
): Promise<Attempt> {
  if (!handler) return failed('UNKNOWN_TASK', `There is no handler named "${task}".`);
  const writes: Change[] = [];
  const draft = overlay(
    view(store, async (changes) => {
      for (const change of changes) writes.push(change);
    }),
  );
  const timeout = new Error(`The task took more than ${timeoutMs} ms.`);
  try {
    const returned = await withTimeout(
      timeoutMs,
      () => timeout,
      signal,
      async (signal) => {
        const write: Store['write'] = (changes) => draft.write(changes);
        return handler(decodeValue(input), { id, store: view(draft, write), signal });
      },
    );
    const value = encodeValue(returned, 'The result');
    await draft.commit();
    return { outcome: { ok: true, value }, writes };
  } catch (error) {
    if (error === timeout) return failed('TIMEOUT', error);
    return failed(error instanceof MerklightError ? error.code : 'FAILED', error);
  } finally {
    await draft.close();
  }
}
