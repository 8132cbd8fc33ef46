/** Samples what this process holds, and judges whether that grows. */
import { getEventListeners } from 'node:events';
import { setImmediate as nextTask } from 'node:timers/promises';
import { getHeapCodeStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { median } from '../bench/support/suite.js';

/** How far each figure may rise from the middle third of a run to the last. */
const ALLOWED = { 'heap KiB': 256, 'array buffers KiB': 128, 'WASM KiB': 64, timers: 2, listeners: 0 };

export type Sample = Record<keyof typeof ALLOWED, number>;

/** Call it before any kernel is loaded. */
export function memoryGauge(timerCount: () => number) {
  setFlagsFromString('--expose-gc');
  // Or functions that ran once are freed by and by, which would hide as much growth.
  setFlagsFromString('--no-flush-bytecode');
  const collectGarbage = runInNewContext('gc');
  const memories = new Set<WeakRef<WebAssembly.Memory>>();
  WebAssembly.Instance = class extends WebAssembly.Instance {
    constructor(module: WebAssembly.Module) {
      super(module);
      memories.add(new WeakRef(this.exports.memory as WebAssembly.Memory));
    }
  };
  const sum = (sizes: number[]) => sizes.reduce((a, b) => a + b, 0);
  const kib = (sizes: number[]) => Math.round(sum(sizes) / 1024);

  return async (signals: AbortSignal[]): Promise<Sample> => {
    // What waits for a finalizer is freed only by the next collection.
    for (let i = 0; i < 3; i++) {
      await nextTask();
      collectGarbage();
    }
    // The compiler goes on adding code long after the caches are full.
    const { used_heap_size: used } = getHeapStatistics();
    const { code_and_metadata_size: code, bytecode_and_metadata_size: bytecode } = getHeapCodeStatistics();
    return {
      'heap KiB': kib([used - code - bytecode]),
      'array buffers KiB': kib([process.memoryUsage().arrayBuffers]),
      'WASM KiB': kib([...memories].map((memory) => memory.deref()?.buffer.byteLength ?? 0)),
      timers: timerCount(),
      listeners: sum(signals.map((signal) => getEventListeners(signal, 'abort').length)),
    };
  };
}

/** The first third is left out: in it the caches fill and the code is compiled. */
export function growthOf(samples: Sample[]) {
  const third = Math.floor(samples.length / 3);
  return Object.entries(ALLOWED).map(([what, allowed]) => {
    const figures = samples.map((sample) => sample[what as keyof Sample]);
    const [middle, last] = [median(figures.slice(-2 * third, -third)), median(figures.slice(-third))];
    return { what, middle, last, allowed, grows: last - middle > allowed };
  });
}
