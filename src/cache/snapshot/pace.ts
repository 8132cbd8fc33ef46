import { sleep } from '../../common/async.js';

const SLICE_MS = 25;

/** For long loops: `await pause()` throws once aborted, and now and then lets the event loop turn. */
export function pacer(signal: AbortSignal): () => Promise<void> | undefined {
  let since = performance.now();
  return () => {
    signal.throwIfAborted();
    if (performance.now() - since < SLICE_MS) return undefined;
    return sleep(0, signal).then(() => void (since = performance.now()));
  };
}
