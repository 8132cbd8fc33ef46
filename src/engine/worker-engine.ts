import { toCount, toDuration } from '../common/input.js';
import { MerklightError } from '../common/errors.js';
import { Batch } from './batch.js';
import {
  type Engine,
  type Kernel,
  MAX_JOB_BYTES,
  type AnswerReader,
  copyAnswer,
  engineClosed,
  oversized,
} from './engine.js';
import { inlineEngine } from './inline-engine.js';
import { jobSize } from './kernel-host.js';
import { Lane } from './lane.js';
import { canSpawn } from './spawn.js';

export interface WorkerEngineOptions {
  /** The most workers that a large batch is spread over. Default: 2 to 4, by the number of cores. */
  workers?: number;
  /** A worker that owes an answer and is silent for this long is replaced. Default: 10 seconds. */
  timeoutMs?: number;
}

/** A batch that has outlived this many workers is taken to be what kills them. */
const MAX_CASUALTIES = 3;

function defaultWorkers(): number {
  return Math.max(2, Math.min(4, (globalThis.navigator?.hardwareConcurrency ?? 2) - 1));
}

/**
 * Verifies in workers, which start with the first call and end when idle. Calls made in one tick share a
 * message. Where no worker can start, it verifies on the calling thread.
 */
export function workerEngine(options: WorkerEngineOptions = {}): Engine {
  const maxLanes = toCount(options.workers ?? defaultWorkers(), 'workers', 1);
  const timeoutMs = toDuration(options.timeoutMs ?? 10_000, 'timeoutMs');
  if (!canSpawn()) return inlineEngine();

  const filling = new Map<Kernel, Batch>();
  const lanes = new Set<Lane>();
  let closed = false;

  function onLaneEnd(lane: Lane): void {
    lanes.delete(lane);
    for (const batch of lane.batches) {
      if (closed || ++batch.casualties < MAX_CASUALTIES) dispatch(batch);
      else {
        const message =
          'The verifier’s worker keeps dying or timing out. Raise timeoutMs, or use inlineEngine().';
        batch.fail(new MerklightError('UNSUPPORTED', message, { reason: 'ENGINE_FAILED' }));
      }
    }
  }

  function dispatch(batch: Batch): void {
    if (closed) return batch.fail(engineClosed());
    let lane = [...lanes].sort((a, b) => a.batches.size - b.batches.size)[0];
    // Another worker costs milliseconds to start: only a backlog of full batches is worth it.
    const backlogged = lane && [...lane.batches].some((held) => held.isFull);
    if (!lane || (backlogged && batch.isFull && lanes.size < maxLanes)) {
      lanes.add((lane = new Lane(timeoutMs, onLaneEnd)));
    }
    void lane.send(batch);
  }

  function flush(batch: Batch): void {
    if (filling.get(batch.kernel) !== batch) return;
    filling.delete(batch.kernel);
    dispatch(batch);
  }

  return {
    run<T>(
      kernel: Kernel,
      operation: number,
      args: readonly Uint8Array[],
      read = copyAnswer as AnswerReader<T>,
    ) {
      const size = jobSize(args);
      if (size > MAX_JOB_BYTES) return Promise.reject(oversized(size));
      const batch = filling.get(kernel) ?? new Batch(kernel);
      if (batch.size === 0) {
        filling.set(kernel, batch);
        queueMicrotask(() => flush(batch));
      }
      const answer = batch.add(operation, args, size, read);
      // Sent at once, so that a worker is already hashing while the caller adds more.
      if (batch.isFull) flush(batch);
      return answer;
    },
    close() {
      closed = true;
      for (const lane of lanes) lane.end();
    },
  };
}
