/** Puts a reading into words. */
import type { Entry } from 'merklight';
import type { DevnetEndpoint } from 'merklight/devnet';
import { type Fact, type Failure, type Verdict, describeError, headFacts } from '../../components/verdict.js';
import { h } from '../../dom.js';
import { count, showBytes } from '../../format.js';
import { type Answer, type Query, type Reading, THRESHOLD } from './session.js';

function entryTable(entries: readonly Entry[]): HTMLElement {
  const rows = entries.map(({ key, value }) =>
    h('tr', {}, h('td', {}, showBytes(key)), h('td', {}, showBytes(value))),
  );
  return h(
    'table',
    {},
    h('thead', {}, h('tr', {}, h('th', {}, 'Key'), h('th', {}, 'Value'))),
    h('tbody', {}, ...rows),
  );
}

/** Denying or hiding a key that is not there takes no lie, so there is none to catch. */
function absence(
  claim: string,
  endpoints: readonly DevnetEndpoint[],
): Pick<Verdict, 'tone' | 'title' | 'body'> {
  const wouldHide = endpoints.some(({ fault }) => fault === 'false-absence' || fault === 'omit-key');
  const hint = 'An endpoint that hides keys has nothing to hide here. Look up one that exists to catch it.';
  return {
    tone: 'absent',
    title: 'Proven absence',
    body: [h('p', {}, claim), wouldHide && h('p', { className: 'muted' }, hint)],
  };
}

function describeAnswer(
  answer: Answer,
  endpoints: readonly DevnetEndpoint[],
): Pick<Verdict, 'tone' | 'title' | 'body'> & Partial<Verdict> {
  if (answer.kind === 'error') return describeError(answer.error);
  if (answer.kind === 'key') {
    if (!answer.value)
      return absence('The proof shows the place where this key would be, and it is not there.', endpoints);
    return {
      tone: 'proven',
      title: 'Proven value',
      body: [h('p', { className: 'value' }, showBytes(answer.value))],
    };
  }
  const { entries, complete } = answer;
  if (!entries.length) return absence('The proof shows that no key has this prefix.', endpoints);
  const keys = count(entries.length, 'key');
  const claim = complete
    ? `${keys}, and proof that no other has this prefix.`
    : `The first ${keys}, with none skipped. More follow: type a longer prefix to reach them.`;
  return {
    tone: 'proven',
    title: complete ? 'Complete range' : 'Proven start of the range',
    body: [h('p', {}, claim), entryTable(entries)],
  };
}

function newFailures({ before, after }: Reading['stats']): Failure[] {
  return after.endpoints.flatMap(({ endpoint, failures, lastError }, i) =>
    lastError && failures > before.endpoints[i]!.failures
      ? [{ endpoint, code: lastError.code, message: lastError.message }]
      : [],
  );
}

function costFacts({ answer, stats: { before, synced, after } }: Reading): Fact[] {
  const forHead = synced.requests - before.requests;
  const forProofs = after.requests - synced.requests;
  const bytes = count(after.bytesReceived - before.bytesReceived, 'byte');
  const total = forHead + forProofs;
  const cost: Fact = [
    'Cost',
    count(total, 'request') + (total ? ` (${forHead} for the head, ${forProofs} for proofs), ${bytes}` : ''),
  ];
  if (answer.kind === 'error') return [cost];
  const cached = after.cacheMisses === before.cacheMisses;
  return [['Source', cached ? 'The cache, checked against the root again' : 'The network'], cost];
}

export function describeReading(
  query: Query,
  reading: Reading,
  endpoints: readonly DevnetEndpoint[],
): Verdict {
  const { answer, head, stats } = reading;
  const agreement = `at least ${THRESHOLD} of the ${endpoints.length} endpoints name this root`;
  return {
    subject: query.text || `(the empty ${query.mode})`,
    failures: newFailures(stats),
    facts: [...(head ? headFacts(head, `A ${head.trust}: ${agreement}`) : []), ...costFacts(reading)],
    ...describeAnswer(answer, endpoints),
  };
}
