/** The newest proof as a tree, or the forgery that was caught. */
import { card } from '../components/controls.js';
import { fill, h, setText, svg } from '../dom.js';
import { count, endpointName, hex } from '../format.js';
import type { Forgery, Round } from './read.js';
import { type Mark, type Sketch, flatten, sketchForgery, sketchRound } from './sketch.js';
import { drawTree, symbol } from './tree-drawing.js';

const LEGEND: Record<Mark, string> = {
  network: 'from the network',
  cache: 'from the cache',
  differs: 'unlike the proven tree',
  matches: 'as in the proven tree',
  unproven: 'left unproven',
  hidden: 'known by hash alone',
};

interface Figure {
  readonly tree?: Sketch;
  readonly title?: string;
  readonly caption: string;
}

export interface ProofPanel {
  readonly element: HTMLElement;
  show(round: Round, forgery: Forgery | undefined): void;
}

function short(hash: string): string {
  return `${hash.slice(2, 8)}…`;
}

function roundFigure(round: Round): Figure {
  const tree = sketchRound(round);
  if (!tree || !round.head) return { caption: 'Nothing is proven, so there is nothing to draw.' };
  return {
    tree,
    title: `Signed root ${short(hex(round.head.root))}`,
    caption:
      `Every path hashes up to the root that the validators signed for block ${round.head.height.toLocaleString('en')}. ` +
      'Cached nodes are checked against it too. A path marked ∅ proves an absence.',
  };
}

function forgeryFigure(forgery: Forgery): Figure {
  const { endpoint, error, head, holding } = forgery;
  const sent = `${endpointName(endpoint)} sent this for block ${head.height.toLocaleString('en')}.`;
  const sketch = sketchForgery(forgery);
  if (!sketch) return { caption: `${sent} It was an empty tree. ${error.message}` };
  const { tree, expected, startsAtRoot } = sketch;
  if (tree.hash === expected) {
    const title = `${startsAtRoot ? 'Signed root' : 'Cached hash'} ${short(expected)}`;
    const cut = 'Its hashes are true, but it stops short of the account. That is never taken for an absence.';
    return { tree, title, caption: `${sent} ${tree.broke ? error.message : cut}` };
  }
  const why = holding.proof
    ? 'One changed node changes every hash above it, so the root is not the one that the validators signed.'
    : 'It does not hash to the signed root. With no honest proof to compare, nobody can say which node is false.';
  return { tree, title: `Broke here: ${short(tree.hash)} ≠ ${short(expected)}`, caption: `${sent} ${why}` };
}

function tally(tree: Sketch): [Mark, string][] {
  const marks = flatten(tree).map(({ mark }) => mark);
  const isProven = marks.some((mark) => mark === 'network' || mark === 'cache');
  return (Object.keys(LEGEND) as Mark[]).flatMap((mark): [Mark, string][] => {
    const amount = marks.filter((other) => other === mark).length;
    const matters = amount > 0 || (isProven && (mark === 'network' || mark === 'cache'));
    return matters ? [[mark, `${count(amount, 'node')} ${LEGEND[mark]}`]] : [];
  });
}

function legendItem([mark, text]: [Mark, string]): HTMLElement {
  const icon = svg('svg', { class: 'tree', viewBox: '-8 -8 16 16', 'aria-hidden': 'true' }, symbol(mark));
  return h('li', {}, icon, text);
}

export function proofPanel(): ProofPanel {
  const choice = (): HTMLInputElement => h('input', { type: 'radio', name: 'drawn', onchange: draw });
  const [latest, forged] = [choice(), choice()];
  const choices = h(
    'div',
    { className: 'segments', role: 'radiogroup', ariaLabel: 'Proof to draw', hidden: true },
    h('label', {}, latest, 'Proven'),
    h('label', {}, forged, 'Forged'),
  );
  const canvas = h(
    'div',
    { className: 'canvas' },
    h('p', { className: 'muted' }, 'Waiting for the first proof…'),
  );
  const legend = h('ul', { className: 'legend', ariaLabel: 'Nodes' });
  const caption = h('p', { className: 'muted' });
  let shown: { round: Round; forgery: Forgery | undefined } | undefined;

  function draw(): void {
    const { round, forgery } = shown!;
    const figure = forgery && forged.checked ? forgeryFigure(forgery) : roundFigure(round);
    const { tree, title = '' } = figure;
    const named = tree ? flatten(tree).flatMap(({ label }) => label ?? []) : [];
    fill(
      canvas,
      tree
        ? drawTree(tree, title, [title, ...named].join('; '))
        : h('p', { className: 'muted' }, figure.caption),
    );
    fill(legend, ...(tree ? tally(tree).map(legendItem) : []));
    setText(caption, tree ? figure.caption : '');
  }

  return {
    element: card({ title: 'Proof', className: 'proof', aside: choices }, canvas, legend, caption),
    show(round, forgery): void {
      // Only when the first one is caught: after that, the choice is the visitor's.
      if (forgery && !shown?.forgery) forged.checked = true;
      choices.hidden = !forgery;
      shown = { round, forgery };
      draw();
    },
  };
}
