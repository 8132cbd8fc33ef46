import type { Contest } from './contest.js';

/** We aim to take at most this many times the floor. */
export const FLOOR_TARGET = 1.5;

/** One line of a suite's report. */
export interface Row {
  what: string;
  figure: string;
  target?: { text: string; met: boolean };
}

/** How a contest came out on one host. Times are for one claim. */
export interface Standing {
  name: string;
  peerName: string;
  micros: { ours: number; peer: number; floor: number };
  speedUp: number;
  speedUpTarget: number;
  overFloor: number;
}

/** The default export of each file in ../suites. The same code runs on Node and in the browser. */
export interface Suite<Inputs> {
  /** Runs on Node. The result must suit CBOR; it is kept under build/bench until this function changes. */
  generate(): Inputs | Promise<Inputs>;
  /** Its lines in the table of docs/performance.md. */
  contests?(inputs: Inputs): Contest[] | Promise<Contest[]>;
  measure(inputs: Inputs): Promise<Row[]>;
  /** Browser only: `before` runs, the page is reloaded, and `after` measures. */
  reload?: { before(inputs: Inputs): Promise<void>; after(inputs: Inputs): Promise<Row[]> };
}

export const atLeast = (what: string, value: number, limit: number, unit = ''): Row => ({
  what,
  figure: format(value) + unit,
  target: { text: `at least ${limit}${unit}`, met: value >= limit },
});

export const atMost = (what: string, value: number, limit: number, unit = ''): Row => ({
  what,
  figure: format(value) + unit,
  target: { text: `at most ${limit}${unit}`, met: value <= limit },
});

export const format = (value: number) =>
  Number.isInteger(value) ? String(value) : value.toFixed(value < 10 ? 2 : 1);

export function median(values: number[]) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
