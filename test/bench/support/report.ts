// Prints results as Markdown.
import { FLOOR_TARGET, type Row, type Standing } from './suite.js';

export type ByHost<Result> = { host: string; results: Result[] }[];

const line = (cells: string[]) => console.log(`| ${cells.join(' | ')} |`);

function head(cells: string[]) {
  line(cells);
  line(cells.map(() => '---'));
}

export function printRows(byHost: ByHost<Row>) {
  head(['Measure', ...byHost.map(({ host }) => host), 'Target']);
  const measures = new Map(byHost.flatMap(({ results }) => results).map((row) => [row.what, row]));
  for (const { what, target } of measures.values()) {
    const cells = byHost.map(({ results }) => {
      const row = results.find((row) => row.what === what);
      return row ? row.figure + (row.target?.met === false ? ' (missed)' : '') : '';
    });
    line([what, ...cells, target?.text ?? '']);
  }
}

const time = (micros: number) =>
  micros < 100 ? micros.toFixed(1) : Math.round(micros).toLocaleString('en-US');
const times = (ratio: number, met: boolean) => (met ? `${ratio.toFixed(2)}×` : `**${ratio.toFixed(2)}×**`);

export function printTableHead() {
  head([
    'Work',
    'Host',
    'Ours, µs',
    'Floor, µs',
    'Over the floor',
    'Fastest peer',
    'Peer, µs',
    'Speed-up (target)',
  ]);
}

/** A line for each contest on each host. Missed targets are in bold. */
export function printStandings(byHost: ByHost<Standing>) {
  for (const contest of byHost[0].results.keys()) {
    for (const [i, { host, results }] of byHost.entries()) {
      const { name, peerName, micros, speedUp, speedUpTarget, overFloor } = results[contest];
      line([
        i ? '' : name,
        host,
        time(micros.ours),
        time(micros.floor),
        times(overFloor, overFloor <= FLOOR_TARGET),
        peerName,
        time(micros.peer),
        `${times(speedUp, speedUp >= speedUpTarget)} (${speedUpTarget}×)`,
      ]);
    }
  }
}
