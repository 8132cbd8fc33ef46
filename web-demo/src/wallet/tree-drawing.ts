/** Draws a sketch. Across, positions are percentages, so it fits any width while its text keeps its size. */
import { svg } from '../dom.js';
import type { Mark, Sketch } from './sketch.js';

const HEIGHT = 300;
const ROOT_Y = 36;
const FLOOR_Y = HEIGHT - 52;
const LABEL_Y = FLOOR_Y + 26;
const LINE_HEIGHT = 16;
/** In percent: labels nearer than this take turns on two lines. */
const LABEL_WIDTH = 34;
/** A subtree that is only a hash takes less room than a path that goes on. */
const HIDDEN_WIDTH = 0.5;

interface Placed {
  readonly node: Sketch;
  readonly x: number;
  readonly y: number;
  readonly children: readonly Placed[];
}

function levelsOf({ children }: Sketch): number {
  return children.length && 1 + Math.max(...children.map(levelsOf));
}

function widthOf({ children, mark }: Sketch): number {
  if (children.length) return children.reduce((sum, child) => sum + widthOf(child), 0);
  return mark === 'hidden' ? HIDDEN_WIDTH : 1;
}

/** Each tip has a column of its own, so the room below it is free for a label. */
function place(tree: Sketch): Placed[] {
  const [across, down] = [92 / widthOf(tree), (FLOOR_Y - ROOT_Y) / (levelsOf(tree) || 1)];
  const all: Placed[] = [];
  let left = 4;
  const visit = (node: Sketch, level: number): Placed => {
    const children = node.children.map((child) => visit(child, level + 1));
    const width = children.length ? 0 : widthOf(node) * across;
    const x = children.length ? (children[0]!.x + children.at(-1)!.x) / 2 : left + width / 2;
    left += width;
    all.push({ node, x, y: ROOT_Y + level * down, children });
    return all.at(-1)!;
  };
  visit(tree, 0);
  return all;
}

export function symbol(mark: Mark | 'broke', isLeaf: boolean = false): Element {
  const shape = (tag: string, size: Record<string, string | number>): Element =>
    svg(tag, { class: 'shape', ...size });
  const parts = {
    broke: () => [shape('circle', { r: 9 }), svg('path', { class: 'cross', d: 'M-3.5-3.5l7 7m0-7l-7 7' })],
    hidden: () => [shape('path', { d: 'M0-3.5l4 7h-8z' })],
    differs: () => [shape('path', { d: 'M0-6.5l6.5 6.5-6.5 6.5-6.5-6.5z' })],
  }[mark as string];
  const plain = isLeaf
    ? shape('rect', { x: -6, y: -6, width: 12, height: 12, rx: 3 })
    : shape('circle', { r: 5 });
  return svg('g', { class: mark }, ...(parts?.() ?? [plain]));
}

function text(x: number, y: number, className: string, content: string): Element {
  // Near an edge it runs inward, or a phone would cut it off.
  const [anchor, dx] = x < 18 ? ['start', -10] : x > 82 ? ['end', 10] : ['middle', 0];
  return svg('text', { x: `${x}%`, y, dx, class: className, 'text-anchor': anchor }, content);
}

function labels(placed: readonly Placed[]): Element[] {
  const lastOnLine = [-Infinity, -Infinity];
  return placed
    .filter(({ node }) => node.label)
    .sort((a, b) => a.x - b.x)
    .flatMap(({ node, x, y }) => {
      const line = x - lastOnLine[0]! >= LABEL_WIDTH || lastOnLine[0]! < lastOnLine[1]! ? 0 : 1;
      lastOnLine[line] = x;
      const baseline = LABEL_Y + line * LINE_HEIGHT;
      return [
        svg('line', { class: 'leader', x1: `${x}%`, x2: `${x}%`, y1: y, y2: baseline - 13 }),
        text(x, baseline, node.broke || node.mark === 'differs' ? 'alarm' : '', node.label!),
      ];
    });
}

export function drawTree(tree: Sketch, title: string, description: string): Element {
  const placed = place(tree);
  const edges = placed.flatMap(({ x, y, children }) =>
    children.map((child) => {
      const middle = (y + child.y) / 2;
      const d = `M${x} ${y}C${x} ${middle} ${child.x} ${middle} ${child.x} ${child.y}`;
      return svg('path', { class: `edge ${child.node.mark}`, d });
    }),
  );
  const nodes = placed.map(({ node, x, y }) =>
    svg(
      'svg',
      { x: `${x}%`, y, class: 'node' },
      svg('title', {}, node.hash),
      symbol(node.broke ? 'broke' : node.mark, node.isLeaf),
    ),
  );
  // Not too near an edge, as the title is long.
  const titleX = Math.min(60, Math.max(40, placed.at(-1)!.x));
  return svg(
    'svg',
    { class: 'tree', width: '100%', height: HEIGHT, role: 'img', 'aria-label': description },
    svg(
      'g',
      { 'aria-hidden': 'true' },
      svg('svg', { viewBox: `0 0 100 ${HEIGHT}`, preserveAspectRatio: 'none' }, ...edges),
      ...labels(placed),
      text(titleX, ROOT_Y - 16, tree.broke ? 'alarm' : '', title),
      ...nodes,
    ),
  );
}
