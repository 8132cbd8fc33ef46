/** Settles as `work` does, or with the signal's reason if that comes first. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const release = onAbort(signal, () => reject(signal.reason));
    work.then(resolve, reject).finally(release);
  });
}

const abortListeners = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `listener` when the signal aborts, or at once if it has; returns the way to stop listening.
 * One real listener serves all: thousands on one signal take quadratic time, and Node warns of them.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  if (signal.aborted) {
    listener();
    return () => undefined;
  }
  let listeners = abortListeners.get(signal);
  if (!listeners) {
    const all = (listeners = new Set());
    abortListeners.set(signal, all);
    signal.addEventListener('abort', () => all.forEach((call) => call()), { once: true });
  }
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** Runs `work` under a controller that aborts with any of `parents`, and at the latest when it is over. */
export async function inScope<T>(
  parents: readonly (AbortSignal | undefined)[],
  work: (scope: AbortController) => Promise<T>,
): Promise<T> {
  const scope = new AbortController();
  const releases = parents.map((parent) => parent && onAbort(parent, () => scope.abort(parent.reason)));
  try {
    scope.signal.throwIfAborted();
    return await abortable(work(scope), scope.signal);
  } finally {
    releases.forEach((release) => release?.());
    // With a reason, so that no exception and stack trace are made for it.
    scope.abort('done');
  }
}

/** Like `inScope`, and aborts with `timeout()` after `ms`. */
export function withTimeout<T>(
  ms: number,
  timeout: () => Error,
  parent: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return inScope([parent], (scope) => {
    const timer = setTimeout(() => scope.abort(timeout()), ms);
    onAbort(scope.signal, () => clearTimeout(timer));
    return work(scope.signal);
  });
}

export function sleep(ms: number, signal: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout>;
  const elapsed = new Promise<void>((resolve) => (timer = setTimeout(resolve, Math.min(ms, 2 ** 31 - 1))));
  return abortable(elapsed, signal).finally(() => clearTimeout(timer));
}

/** A timer that does not keep a Node process alive. */
export function backgroundTimer(callback: () => void, ms: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(callback, ms);
  (timer as { unref?: () => void }).unref?.();
  return timer;
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

/** Maps in order, with at most `width` calls under way. After a failure no more are started. */
export async function mapLimited<T, R>(
  items: readonly T[],
  width: number,
  map: (item: T) => Promise<R>,
): Promise<R[]> {
  const results = new Array<R>(items.length);
  let next = 0;
  const drain = async (): Promise<void> => {
    try {
      while (next < items.length) results[next] = await map(items[next++]!);
    } finally {
      next = items.length;
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, drain));
  return results;
}
