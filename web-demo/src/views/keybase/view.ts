import { workerEngine } from 'merklight';
import { keybaseDevnet } from 'merklight/devnet';
import { card, intro } from '../../components/controls.js';
import { verdictPanel } from '../../components/verdict.js';
import { fill, h } from '../../dom.js';
import { count } from '../../format.js';
import { skipGraph } from './skip-graph.js';
import { type Story, type Visit, comeBack, rewrittenAfter } from './visit.js';

const VERSIONS = 1000;
const STORIES: readonly (readonly [Story, label: string, hint: string])[] = [
  ['honest', 'Tell the truth', 'It extends the root that the client saw.'],
  [
    'rewritten',
    'Rewrite history',
    'It drops a team from the version that the client saw, and rebuilds every later root.',
  ],
  ['rolled-back', 'Roll back', 'It offers a version from before the last visit.'],
  ['forked', 'Fork', 'Two endpoints extend the client’s root, each in its own way.'],
  [
    'invented',
    'Invent what follows',
    'It builds roots of its own on the client’s. Skip pointers cannot catch this.',
  ],
];

function slider(
  id: string,
  label: string,
  min: number,
  max: number,
  value: number,
): [HTMLElement, HTMLInputElement] {
  const input = h('input', { id, type: 'range', min: String(min), max: String(max), value: String(value) });
  return [
    h(
      'div',
      { className: 'slider' },
      h('label', { htmlFor: id }, label),
      h('code', { ariaHidden: 'true' }),
      input,
    ),
    input,
  ];
}

export function mount(outlet: HTMLElement, left: AbortSignal): void {
  const { skipPath } = keybaseDevnet();
  const engine = workerEngine();
  let story: Story = 'honest';
  let pending: AbortController | undefined;

  const verdict = verdictPanel();
  const graph = h('div', { className: 'skip-graph' });
  const summary = h('p');
  // From 2, so that there is always an earlier version to roll back to.
  const [fromField, from] = slider('from', 'Last seen', 2, VERSIONS - 1, 11);
  const [toField, to] = slider('to', 'Today', 3, VERSIONS, VERSIONS);

  function draw(): Visit {
    const visit = { from: BigInt(from.value), to: BigInt(to.value), story };
    for (const input of [from, to]) fill(input.previousElementSibling!, `seqno ${input.value}`);
    if (story === 'rolled-back') {
      const offered = visit.from - 1n;
      fill(graph, skipGraph({ from: visit.from, path: [], hashes: [offered] }, offered - 1n));
      fill(summary, `The server stops at seqno ${offered}, so there is no path to check.`);
      return visit;
    }
    const { path, hashes } = skipPath(visit.from, visit.to);
    fill(graph, skipGraph({ from: visit.from, path, hashes }, rewrittenAfter(visit)));
    const gap = count(Number(visit.to - visit.from), 'version');
    fill(summary, `${gap} in ${count(path.length, 'hop')}, with ${count(hashes.length, 'other root')}.`);
    return visit;
  }

  async function check(): Promise<void> {
    pending?.abort();
    const { signal } = (pending = new AbortController());
    verdict.wait();
    const outcome = await comeBack(engine, draw(), signal);
    if (!signal.aborted) verdict.show(outcome);
  }

  from.oninput = () => {
    to.valueAsNumber = Math.max(to.valueAsNumber, from.valueAsNumber + 1);
    draw();
  };
  to.oninput = () => {
    from.valueAsNumber = Math.min(from.valueAsNumber, to.valueAsNumber - 1);
    draw();
  };
  from.onchange = to.onchange = check;
  const choices = STORIES.map(([value, label, hint]) => {
    const onchange = (): void => {
      story = value;
      void check();
    };
    const input = h('input', { type: 'radio', name: 'story', checked: value === story, onchange });
    return h('label', {}, input, h('span', {}, label), h('span', { className: 'muted' }, hint));
  });

  left.addEventListener('abort', () => {
    pending?.abort();
    void engine.close();
  });

  fill(
    outlet,
    intro(
      'Catch a server that rewrites what you saw',
      'Each Keybase root commits a few earlier ones, so a returning client links today’s root to the last ' +
        'one it saw in a few hops. Pick two versions, then let the server change its story.',
    ),
    h(
      'div',
      { className: 'columns flow' },
      h(
        'section',
        { className: 'card', ariaLabel: 'Skip path' },
        h('div', { className: 'sliders' }, fromField, toField),
        graph,
        summary,
        h(
          'p',
          { className: 'muted' },
          '■ trusted root, ● root that the client recomputes, ○ root sent as a hash. Red marks the lie. Not to scale.',
        ),
      ),
      card(
        { title: 'The server', className: 'side' },
        h('div', { className: 'stories', role: 'radiogroup', ariaLabel: 'What the server does' }, ...choices),
      ),
      verdict.element,
    ),
  );
  void check();
}
