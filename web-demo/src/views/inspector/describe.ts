import type { ProvenEntry } from '../../../../src/saved/claim.js';
import { type Failure, failureOf, toText } from '../../../../src/saved/outcome.js';
import type { Fact, Verdict } from '../../components/verdict.js';
import { h } from '../../dom.js';
import { count, showBytes } from '../../format.js';

type Outcome = Omit<Verdict, 'failures'>;

const MAX_ENTRIES = 100;
const MAX_VALUE_LENGTH = 2000;
/** A longer value is set in small type. */
const SHORT_VALUE = 32;

const FAILURES: Record<Failure['kind'], readonly [Verdict['tone'], title: string, meaning: string]> = {
  invalid: ['error', 'Invalid', 'It is forged or damaged, or it is for another root, key or system.'],
  undecided: [
    'revoked',
    'Could not decide',
    'This says neither that the key is present, nor that it is absent.',
  ],
  usage: ['revoked', 'Could not check', 'Nothing was verified.'],
};

const code = (text: string): HTMLElement => h('code', {}, text);

function valueText(value: unknown): string {
  const shown = value instanceof Uint8Array ? showBytes(value) : undefined;
  // In quotes, so that the bytes of "12" do not pass for a number.
  const text = shown === undefined || shown.startsWith('0x') ? toText(value) : `“${shown}”`;
  const left = text.length - MAX_VALUE_LENGTH;
  return left > 0 ? `${text.slice(0, MAX_VALUE_LENGTH)}… (${count(left, 'more character')})` : text;
}

/** An Ethereum account has fields. */
function fieldsOf(value: unknown): [string, string][] | undefined {
  if (typeof value !== 'object' || value instanceof Uint8Array) return undefined;
  return Object.entries(value!).map(([name, field]) => [name, toText(field)]);
}

function valueOf(value: unknown, isAlone: boolean): HTMLElement {
  if (value === null) return h('p', {}, 'The tree under this root does not hold the key.');
  const fields = fieldsOf(value);
  if (fields)
    return h('dl', {}, ...fields.flatMap(([name, text]) => [h('dt', {}, name), h('dd', {}, code(text))]));
  const text = valueText(value);
  return isAlone && text.length <= SHORT_VALUE
    ? h('p', { className: 'value' }, text)
    : h('p', {}, code(text));
}

function entryItem({ key, value }: ProvenEntry): HTMLElement {
  const [tone, word] = value === null ? ['absent', 'Absent'] : ['proven', 'Present'];
  const item = h('li', {}, h('p', {}, h('span', { className: 'badge' }, word), ' ', code(key)));
  if (value !== null) item.append(valueOf(value, false));
  item.dataset.tone = tone;
  return item;
}

export function describeProven(entries: readonly ProvenEntry[], system: string, root: string): Outcome {
  const facts: Fact[] = [
    ['System', system],
    ['Under root', code(root)],
  ];
  const [{ key, value }] = entries as [ProvenEntry];
  if (entries.length === 1) {
    const [tone, title] =
      value === null ? (['absent', 'Proven absence'] as const) : (['proven', 'Proven value'] as const);
    return { tone, title, subject: key, body: [valueOf(value, true)], facts };
  }
  const hidden = entries.length - MAX_ENTRIES;
  return {
    tone: 'proven',
    title: 'Proven receipt',
    subject: `${count(entries.length, 'key')}, chosen by its maker`,
    body: [
      h('ul', { className: 'entries' }, ...entries.slice(0, MAX_ENTRIES).map(entryItem)),
      hidden > 0 && h('p', { className: 'muted' }, `And ${hidden} more. Type a key to see its entry.`),
    ],
    facts,
  };
}

export function describeFailure(error: unknown, system: string): Outcome {
  const { kind, code: errorCode, reason, message } = failureOf(error);
  const [tone, title, meaning] = FAILURES[kind];
  return {
    tone,
    title,
    subject: reason ? `${errorCode} · ${reason}` : errorCode,
    body: [h('p', {}, message), h('p', { className: 'muted' }, meaning)],
    facts: [['System', system]],
  };
}
