import { workerEngine } from 'merklight';
import { type DevnetEndpoint, oasisDevnet } from 'merklight/devnet';
import { endpointList } from '../../components/endpoint-list.js';
import { verdictPanel } from '../../components/verdict.js';
import { fill, h } from '../../dom.js';
import { checkpointForm } from './form.js';
import { prove, UNIT } from './prove.js';

const BLOCK_TIME_MS = 6000;
const PAYMENT = 10n * UNIT;

export function mount(outlet: HTMLElement, left: AbortSignal): void {
  const net = oasisDevnet({ accounts: true, blockTimeMs: BLOCK_TIME_MS });
  const nodes = [net.endpoint(), net.endpoint(), net.endpoint()];
  const engine = workerEngine();
  const verdict = verdictPanel();
  const form = checkpointForm(net, run);
  const forked = h('input', { type: 'checkbox', onchange: run });
  let first = nodes[0]!;
  let fork: DevnetEndpoint | undefined;
  let pending: AbortController | undefined;
  let payer = 'bob';
  const endpoints = endpointList(nodes, (changed) => {
    first = changed;
    void run();
  });

  async function run(): Promise<void> {
    pending?.abort();
    const { signal } = (pending = new AbortController());
    const asked = new Set([first, ...(forked.checked ? [(fork ??= net.equivocate())] : []), ...nodes]);
    verdict.wait();
    const sources = { endpoints: [...asked].map(({ url }) => url), fetch: net.fetch, engine };
    const outcome = await prove(form.question(), sources, signal);
    if (signal.aborted) return;
    verdict.show(outcome.verdict);
    if (outcome.stats) endpoints.update(outcome.stats);
  }

  function event(label: string, happen: () => unknown): HTMLElement {
    const onclick = (): void => {
      happen();
      void run();
    };
    return h('button', { type: 'button', onclick }, label);
  }

  /** Back and forth, so that nobody runs out. */
  function pay(): void {
    const to = payer === 'bob' ? 'alice' : 'bob';
    net.transfer({ from: payer, to, amount: PAYMENT });
    payer = to;
  }

  left.addEventListener('abort', () => {
    pending?.abort();
    net.close();
    void engine.close();
  });

  fill(
    outlet,
    h('h1', {}, 'From one checkpoint to a proven balance'),
    h(
      'p',
      { className: 'lead' },
      'The client trusts one block hash. It follows the validators’ signatures from there to the newest block ' +
        'of this Oasis devnet, and proves the balance from that block.',
    ),
    h(
      'div',
      { className: 'columns' },
      h('div', { className: 'stack' }, form.element, verdict.element),
      h(
        'div',
        { className: 'stack' },
        h(
          'section',
          { className: 'card events', ariaLabel: 'The chain' },
          h('header', {}, h('h2', {}, 'The chain')),
          event('Move 10 TEST to or from alice', pay),
          event('Replace every validator', () => net.changeValidators()),
          event('Skip a million blocks', () => net.skip(1_000_000)),
          h('label', {}, forked, ' Add a node on a second signed chain'),
        ),
        h(
          'section',
          { className: 'card side', ariaLabel: 'Endpoints' },
          h('header', {}, h('h2', {}, 'Endpoints')),
          h('p', { className: 'muted' }, 'Each change starts a new client from the checkpoint.'),
          endpoints.element,
        ),
      ),
    ),
  );
  // So that the first proof has a change of validators to cross.
  net.skip(1000);
  net.changeValidators();
  void run();
}
