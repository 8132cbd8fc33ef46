/// <reference types="vite/client" />
import '../../styles/speed.css';
import { button, card, intro } from '../../components/controls.js';
import { fill, h } from '../../dom.js';
import { RACES, type Race, type Report, type Score, TIMED_ROUNDS, WARM_UP_ROUNDS } from './plan.js';

const ROUNDS = WARM_UP_ROUNDS + TIMED_ROUNDS;

const METHOD =
  `Both sides get the same fresh random inputs, one at a time, on one worker thread, and take turns to go first. ` +
  `Every answer is checked. After ${WARM_UP_ROUNDS} rounds to warm up, a time is the median of ${TIMED_ROUNDS} rounds, ` +
  `and a ratio the median of the rounds’ own. merklight’s time is that of its public call, with its input checks. ` +
  `These are not the fastest peers known: npm run bench adds hash-wasm and circomlibjs, and the lead over those is smaller.`;

interface RaceCard {
  readonly element: HTMLElement;
  show(note: string, score?: Score): void;
}

const figure = (value: number): string =>
  value.toLocaleString('en', { maximumSignificantDigits: value < 100 ? 2 : 3 });

function bar(name: string, className: string, micros: number | undefined, longest: number): HTMLElement {
  const filled = h('div', { className });
  filled.style.width = micros ? `${(100 * micros) / longest}%` : '0';
  return h(
    'li',
    {},
    h('span', {}, name),
    h('span', { className: 'time' }, micros ? `${figure(micros)} µs` : '–'),
    h('div', { className: 'lane', ariaHidden: 'true' }, filled),
  );
}

function raceCard({ title, peer, unit, batch, inputs }: Race): RaceCard {
  const headline = h('p', { className: 'headline' });
  const bars = h('ul', { className: 'bars', ariaLabel: `Time for one ${unit}` });
  const about = h('p', { className: 'muted' }, `${inputs} A round has ${batch.toLocaleString('en')} inputs.`);
  return {
    element: card({ title, className: 'race' }, headline, bars, about),
    show(note, score): void {
      const longest = score ? Math.max(score.ours, score.peer) : 0;
      fill(bars, bar('merklight', 'ours', score?.ours, longest), bar(peer, 'peer', score?.peer, longest));
      fill(
        headline,
        h('strong', {}, score ? `${score.ratio.toFixed(1)}×` : '–'),
        h('span', { className: 'muted' }, note),
      );
      headline.classList.toggle('ahead', score !== undefined && score.ratio > 1);
    },
  };
}

export function mount(outlet: HTMLElement, left: AbortSignal): void {
  let worker: Worker | undefined;
  const cards = new Map(RACES.map((race) => [race.name, raceCard(race)]));
  const unfinished = new Set<RaceCard>(cards.values());
  const status = h('p', { className: 'muted', role: 'status' }, 'It takes a few seconds.');
  const toggle = button('Run the comparison', () => (worker ? end('Stopped.') : start()), 'primary');

  function end(message: string): void {
    worker?.terminate();
    worker = undefined;
    for (const race of unfinished) race.show('Not run');
    fill(toggle, 'Run it again');
    fill(status, message);
  }

  function onReport(report: Report): void {
    if ('problem' in report) return end(`It failed. ${report.problem}`);
    const { roundsDone, score } = report;
    const race = cards.get(report.race)!;
    if (!score) return race.show(`Round ${roundsDone} of ${ROUNDS}`);
    const [least, most] = score.range.map((ratio) => ratio.toFixed(1));
    race.show(`as fast as the peer (rounds: ${least} to ${most})`, score);
    unfinished.delete(race);
    if (unfinished.size) return;
    const answers = RACES.reduce((sum, { batch }) => sum + batch * ROUNDS, 0);
    end(`Done. Both sides agreed on all ${answers.toLocaleString('en')} inputs.`);
  }

  function start(): void {
    const started = (worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }));
    started.onmessage = ({ data }: MessageEvent<Report>) => worker === started && onReport(data);
    started.onerror = () => end('It failed: the worker did not start.');
    for (const race of cards.values()) {
      unfinished.add(race);
      race.show('Waiting');
    }
    fill(toggle, 'Stop');
    fill(status, 'Running…');
  }

  left.addEventListener('abort', () => worker?.terminate());
  for (const race of unfinished) race.show('Not run');
  fill(
    outlet,
    intro(
      'Time it in your own browser',
      'merklight’s WebAssembly against JavaScript that does the same job, measured here and now. Shorter bars are faster.',
    ),
    h(
      'div',
      { className: 'stack speed' },
      h('div', { className: 'start' }, toggle, status),
      h('div', { className: 'races' }, ...[...cards.values()].map(({ element }) => element)),
      h('p', { className: 'muted method' }, h('strong', {}, 'Method. '), METHOD),
    ),
  );
}
