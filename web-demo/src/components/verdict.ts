/** The outcome of a read: what is proven or why nothing is, and the endpoints that failed on the way. */
import { MerklightError } from 'merklight';
import { type Child, fill, h } from '../dom.js';
import { endpointName, messageOf } from '../format.js';

export interface Failure {
  readonly endpoint: string;
  readonly code: string;
  readonly message: string;
}

export type Fact = readonly [name: string, value: Child];

export interface Verdict {
  readonly tone: 'proven' | 'absent' | 'revoked' | 'error';
  readonly title: string;
  /** What was asked for. */
  readonly subject: string;
  readonly body: readonly Child[];
  readonly failures: readonly Failure[];
  readonly facts: readonly Fact[];
}

export interface VerdictPanel {
  readonly element: HTMLElement;
  /** Marks the last verdict as out of date until the next `show`. */
  wait(): void;
  show(verdict: Verdict): void;
}

const MARKS = { proven: '✓', absent: '∅', revoked: '!', error: '✕' };

export function describeError(error: unknown): Pick<Verdict, 'tone' | 'title' | 'body' | 'failures'> {
  const typed = error instanceof MerklightError ? error : undefined;
  // The message's other lines repeat the attempts.
  const [summary] = messageOf(error).split('\n');
  return {
    tone: 'error',
    title: typed ? 'Typed error' : 'Unexpected error',
    body: [typed && h('p', { className: 'value' }, typed.code), h('p', {}, summary)],
    failures: typed?.details.attempts ?? [],
  };
}

function failureList(failures: readonly Failure[], title: string): HTMLElement {
  const items = failures.map(({ endpoint, code, message }) =>
    h(
      'li',
      {},
      h('strong', {}, endpointName(endpoint)),
      ' ',
      h('code', { className: 'badge bad' }, code),
      h('p', {}, message),
    ),
  );
  return h('div', { className: 'failures' }, h('h3', {}, title), h('ul', { ariaLabel: title }, ...items));
}

export function verdictPanel(): VerdictPanel {
  const mark = h('span', { className: 'mark', ariaHidden: 'true' });
  const title = h('h2');
  const subject = h('code');
  const progress = h('span', { className: 'progress' }, 'Checking…');
  const content = h('div', { className: 'content' });
  const element = h(
    'section',
    { className: 'card verdict', ariaLabel: 'Verdict' },
    h('header', {}, mark, h('div', { role: 'status' }, title, subject), progress),
    content,
  );
  return {
    element,
    wait(): void {
      element.ariaBusy = 'true';
    },
    show(verdict): void {
      const { tone, body, failures, facts } = verdict;
      element.ariaBusy = 'false';
      element.dataset.tone = tone;
      fill(mark, MARKS[tone]);
      fill(title, verdict.title);
      fill(subject, verdict.subject);
      fill(
        content,
        ...body,
        failures.length > 0 &&
          failureList(failures, tone === 'error' ? 'What each endpoint did' : 'Caught on the way'),
        h('dl', {}, ...facts.flatMap(([name, value]) => [h('dt', {}, name), h('dd', {}, value)])),
      );
    },
  };
}
