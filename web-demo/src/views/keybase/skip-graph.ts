/** Draws an extension proof: an arc for each skip pointer followed, over the roots that the proof names. */
import { svg } from '../../dom.js';

const WIDTH = 640;
const MARGIN = 26;
const STOP_RADIUS = 7;
const MAX_LABELS = 12;
const AXIS = 84;
const HEIGHT = 132;

export interface SkipPath {
  readonly from: bigint;
  readonly path: readonly bigint[];
  readonly hashes: readonly bigint[];
}

/** Hops are spaced evenly: to scale, most of a path would crowd at its start. */
export function skipGraph({ from, path, hashes }: SkipPath, rewrittenAfter: bigint | undefined): Element {
  const stops = [...new Set([from, ...path])];
  const seqnos = [...stops, ...hashes].sort((a, b) => Number(a - b));
  const posts = [...new Set([seqnos[0]!, ...stops])];
  const step = (WIDTH - 2 * MARGIN) / Math.max(1, posts.length - 1);
  const x = (seqno: bigint): number => {
    const next = posts.findIndex((post) => post >= seqno);
    if (posts[next] === seqno) return MARGIN + next * step;
    const between = seqnos.filter((other) => other > posts[next - 1]! && other < posts[next]!);
    const offset = (between.indexOf(seqno) + 1) / (between.length + 1);
    return MARGIN + (next - 1) * step + STOP_RADIUS + offset * (step - 2 * STOP_RADIUS);
  };
  const labelAll = seqnos.length <= MAX_LABELS;
  const tone = (seqno: bigint): string =>
    rewrittenAfter !== undefined && seqno > rewrittenAfter ? 'bad' : 'good';

  const arcs = stops.slice(1).map((seqno, i) => {
    const [start, end] = [x(stops[i]!), x(seqno)];
    const top = AXIS - Math.min(100, 24 + (end - start) / 2);
    return svg('path', {
      class: `hop ${tone(seqno)}`,
      d: `M${start} ${AXIS}C${start} ${top} ${end} ${top} ${end} ${AXIS}`,
    });
  });
  const marks = seqnos.map((seqno) => {
    const kind = seqno === from ? 'trusted' : stops.includes(seqno) ? 'stop' : 'hash';
    return svg(
      'g',
      { class: `${kind} ${tone(seqno)}`, transform: `translate(${x(seqno)} ${AXIS})` },
      kind === 'trusted'
        ? svg('rect', { x: -7, y: -7, width: 14, height: 14 })
        : svg('circle', { r: kind === 'stop' ? STOP_RADIUS : 2.5 }),
      kind === 'hash'
        ? svg(labelAll ? 'text' : 'title', { y: 18 }, String(seqno))
        : svg('text', { y: 34 }, String(seqno)),
    );
  });
  return svg(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': `Skip path: ${stops.join(', ')}` },
    svg('line', { x1: MARGIN, x2: WIDTH - MARGIN, y1: AXIS, y2: AXIS }),
    ...arcs,
    ...marks,
  );
}
