/** The light client's way to the newest block, from its `progress` events. */
import type { Status } from 'merklight';
import { fill, h, setText, svg } from '../dom.js';
import { count } from '../format.js';

export interface SyncPanel {
  readonly element: HTMLElement;
  onStatus(status: Status): void;
}

export function syncPanel(checkpoint: bigint): SyncPanel {
  const state = h('strong', {}, 'Starting from the checkpoint');
  const track = svg('svg', { width: '100%', height: 16, 'aria-hidden': 'true' });
  const bar = h('div', { role: 'progressbar', ariaLabel: 'Sync', className: 'track' }, track);
  const summary = h('p', { className: 'muted' });
  const element = h('div', { className: 'sync' }, state, bar, summary);
  let trusted = checkpoint;
  let steps: bigint[] = [];
  let isFirst = true;

  function showState(text: string, tone: string = ''): void {
    setText(state, text);
    element.className = `sync ${tone}`;
  }

  function draw(target: bigint): void {
    const percent = (height: bigint): number =>
      target > trusted ? Math.min(100, Number((100n * (height - trusted)) / (target - trusted))) : 100;
    const done = percent(steps.at(-1) ?? target);
    bar.ariaValueNow = String(done);
    fill(
      track,
      svg('line', { x1: 0, x2: '100%', y1: 8, y2: 8 }),
      svg('line', { x1: 0, x2: `${done}%`, y1: 8, y2: 8, class: 'done' }),
      ...[trusted, ...steps].map((height) => svg('circle', { cx: `${percent(height)}%`, cy: 8, r: 4 })),
    );
  }

  function arrive(height: bigint): void {
    if (height > (steps.at(-1) ?? trusted)) steps.push(height);
    // A step to the next block would wipe the last long journey off the screen.
    if (isFirst || steps.length > 1) {
      draw(height);
      const crossed = count(Number(height - trusted), 'block');
      const from = isFirst ? 'from the checkpoint' : 'to catch up';
      setText(summary, `Crossed ${crossed} ${from} in ${count(steps.length, 'signed step')}.`);
    }
    showState('In sync');
    [trusted, steps, isFirst] = [height, [], false];
  }

  return {
    element,
    onStatus(status): void {
      // A head is the state that the next block commits.
      if (status.type === 'ready') arrive(status.head.height + 1n);
      if (status.type === 'stalled') {
        showState(`Stalled: ${status.error.code}`, 'warn');
        steps = [];
      }
      if (status.type !== 'progress' || status.height <= (steps.at(-1) ?? trusted)) return;
      if (status.height >= status.target) return;
      steps.push(status.height);
      draw(status.target);
      showState('Catching up');
      const [height, target] = [status.height, status.target].map((each) => each.toLocaleString('en'));
      setText(summary, `Verified block ${height} on the way to ${target}.`);
    },
  };
}
