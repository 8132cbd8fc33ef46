// Times rivals on the same batches, in an order that rotates from round to round.
import { median, type Row } from './suite.js';

export interface Runner<Item> {
  name: string;
  run(batch: Item[]): unknown[] | Promise<unknown[]>;
  times: number[];
}

export const runner = <Item>(name: string, run: Runner<Item>['run']): Runner<Item> => ({
  name,
  run,
  times: [],
});

export const nextTask = () => new Promise((resolve) => setTimeout(resolve));

export const inSequence =
  <Item>(call: (item: Item) => Promise<unknown>) =>
  async (batch: Item[]) => {
    const results = [];
    for (const item of batch) results.push(await call(item));
    return results;
  };

/** The first `warmUps` batches are not timed. `check` throws on a wrong result. */
export async function takeTurns<Item>(
  runners: Runner<Item>[],
  batches: Item[][],
  warmUps: number,
  check: (name: string, batch: Item[], results: unknown[]) => void,
) {
  for (const [round, batch] of batches.entries()) {
    for (let turn = 0; turn < runners.length; turn++) {
      const { name, run, times } = runners[(round + turn) % runners.length];
      await nextTask();
      const start = performance.now();
      const results = await run(batch);
      if (round >= warmUps) times.push(performance.now() - start);
      check(name, batch, results);
    }
  }
}

/** Taken round by round, as neighbours in time share the machine's load. */
export const ratio = <Item>(a: Runner<Item>, b: Runner<Item>) =>
  median(a.times.map((time, i) => time / b.times[i]));

export function timeRows<Item>(runners: Runner<Item>[], batchSize: number, unit: string): Row[] {
  const micros = (ms: number) => ((ms * 1000) / batchSize).toFixed(1);
  return runners.map(({ name, times }) => ({
    what: `${name}, µs ${unit}`,
    figure: `${micros(median(times))} (${micros(Math.min(...times))} to ${micros(Math.max(...times))})`,
  }));
}
