import type { Failure, Result } from './campaign.js';

export function describeFailure(name: string, { seed, from, runs, problem, input }: Failure) {
  return [
    `FAILED ${name}: ${problem}`,
    ...(input && input !== 'undefined' ? [`Input: ${input.slice(0, 6000)}`] : []),
    `Replay: npm run fuzz -- ${name} --seed ${seed} --from ${from} --runs ${runs}`,
  ].join('\n');
}

export const tally = (counts: Record<string, number>) =>
  Object.entries(counts)
    .sort(([, a], [, b]) => b - a)
    .map(([name, count]) => `${name} ${count}`);

export function table(results: readonly Result[]) {
  const rows = [
    ['target', 'inputs', 'failures', 'accepted', 'reasons', 'CPU s', 'refused'],
    ...results.map(({ name, inputs, failures, accepted, reasons, seconds, refused }) =>
      [name, inputs, failures.length, accepted, Object.keys(reasons).length, seconds.toFixed(1)]
        .map(String)
        .concat(tally(refused).join(', ')),
    ),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number) =>
    column % 6 ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
