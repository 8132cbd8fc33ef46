/** Prints a run's counts, and names what is wrong with it. */
import { type Sample, growthOf } from './memory.js';
import type { Reader } from './reader.js';
import { LIMITS } from './subjects.js';
import { FAULTS } from './wire.js';

function printTable(rows: (string | number)[][]) {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => String(row[i]).length)));
  for (const [name, ...cells] of rows)
    console.log(
      [String(name).padEnd(widths[0]), ...cells.map((cell, i) => `${cell}`.padStart(widths[i + 1]))].join(
        '  ',
      ),
    );
  console.log();
}

/** The fullest that a client's caches were at any sample, in per cent of their caps. */
export interface Fill {
  memory: number;
  store: number;
}

export const percentOfCaps = (memoryBytes: number, storeBytes: number): Fill => ({
  memory: Math.round((100 * memoryBytes) / LIMITS.maxMemoryBytes),
  store: Math.round((100 * storeBytes) / LIMITS.maxStoreBytes),
});

function figuresOf({ counts, wire, subject }: Reader, fill: Fill): Record<string, number> {
  const { cacheHits, cacheMisses } = subject.client.stats();
  return {
    wrong: 0,
    ...counts,
    requests: wire.requests,
    'cache hits': cacheHits,
    'cache misses': cacheMisses,
    'cache in memory, % of cap': fill.memory,
    'cache in store, % of cap': fill.store,
    ...Object.fromEntries(FAULTS.map((fault) => [`met: ${fault}`, wire.met[fault]])),
  };
}

/** What a run must reach to mean something. A short one cannot meet every fault, or fill the caches. */
function floorsOf({ counts: { reads }, subject }: Reader, isFull: boolean): Record<string, number> {
  const always = { answered: 0.3 * reads, 'cache misses': 0.05 * reads };
  if (!isFull) return always;
  const kinds = ['get', 'getMany', subject.typed && 'typed', subject.range && 'range'].filter(Boolean);
  return {
    ...always,
    answered: 0.6 * reads,
    ...Object.fromEntries(kinds.map((kind) => [`answered: ${kind}`, 0.02 * reads])),
    ...Object.fromEntries(FAULTS.map((fault) => [`met: ${fault}`, 10])),
    'cache hits': 0.05 * reads,
    'begun with no honest endpoint': 0.02 * reads,
    aborted: 0.005 * reads,
    'watch updates': 8,
    'cache in memory, % of cap': 80,
    'cache in store, % of cap': 80,
  };
}

/** Returns the problems. */
export function report(readers: Reader[], fills: Fill[], samples: Sample[], isFull: boolean) {
  const figures = readers.map((reader, i) => figuresOf(reader, fills[i]));
  const names = [...new Set(figures.flatMap(Object.keys))].sort();
  printTable([
    ['', ...readers.map(({ wire }) => wire.system)],
    ...names.map((name) => [name, ...figures.map((own) => own[name] ?? 0)]),
  ]);
  const problems = readers.flatMap((reader, i) =>
    [
      ...reader.problems,
      ...Object.entries(floorsOf(reader, isFull))
        .filter(([name, floor]) => (figures[i][name] ?? 0) < floor)
        .map(([name, floor]) => `"${name}" is below ${Math.ceil(floor)}, too few to mean something.`),
      ...(Math.max(fills[i].memory, fills[i].store) > 100 ? ['A cache is over its cap.'] : []),
    ].map((problem) => `${reader.wire.system}: ${problem}`),
  );
  if (!isFull) {
    console.log('The run is too short to judge memory.');
    return problems;
  }
  const growth = growthOf(samples);
  printTable([
    ['median', 'middle third', 'last third', 'allowed rise'],
    ...growth.map(({ what, middle, last, allowed }) => [what, middle, last, allowed]),
  ]);
  return [...problems, ...growth.filter(({ grows }) => grows).map(({ what }) => `Growth in ${what}.`)];
}
