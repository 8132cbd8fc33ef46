import { workerEngine } from 'merklight';
import { endpointList } from '../../components/endpoint-list.js';
import { verdictPanel } from '../../components/verdict.js';
import { fill, h } from '../../dom.js';
import { startChain } from './chain.js';
import { describeReading } from './describe.js';
import { queryForm } from './query-form.js';
import { Session } from './session.js';

export function mount(outlet: HTMLElement, left: AbortSignal): void {
  const tip = h('span', { className: 'tip' });
  const chain = startChain((height) => fill(tip, `Devnet at height ${height}`), left);
  const engine = workerEngine();
  let session = new Session(chain, engine, chain.endpoints[0]!);
  let pending: AbortController | undefined;

  const verdict = verdictPanel();
  const form = queryForm(lookUp);
  const endpoints = endpointList(chain.endpoints, (changed) => {
    // The old client would answer from its cache, or ask the endpoint that answered last.
    void session.client.close();
    session = new Session(chain, engine, changed);
    void lookUp();
  });

  async function lookUp(): Promise<void> {
    pending?.abort();
    const { signal } = (pending = new AbortController());
    const query = form.query();
    verdict.wait();
    endpoints.update(session.client.stats());
    const reading = await session.read(query, signal);
    if (signal.aborted) return;
    verdict.show(describeReading(query, reading, chain.endpoints));
    endpoints.update(reading.stats.after);
  }

  left.addEventListener('abort', () => {
    pending?.abort();
    void session.client.close().then(() => engine.close());
  });

  fill(
    outlet,
    h('h1', {}, 'Read a chain without trusting the server'),
    h(
      'p',
      { className: 'lead' },
      'Every read ends in a proven value, a proven absence or a typed error. ' +
        'Look up a key on this Oasis devnet, then make an endpoint lie about it.',
    ),
    h(
      'div',
      { className: 'columns' },
      h('div', { className: 'stack' }, form.element, verdict.element),
      h(
        'section',
        { className: 'card side', ariaLabel: 'Endpoints' },
        h('header', {}, h('h2', {}, 'Endpoints'), tip),
        h(
          'p',
          { className: 'muted' },
          'Change one, and the lookup runs again on a new client that has an empty cache and asks it first.',
        ),
        endpoints.element,
      ),
    ),
  );
  void lookUp();
}
