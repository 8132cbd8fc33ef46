import { button, card, intro, labelledSwitch } from '../../components/controls.js';
import { endpointList } from '../../components/endpoint-list.js';
import { fill, h, setText } from '../../dom.js';
import { DAY_MS } from '../../format.js';
import { dashboard, watchForm } from '../../wallet/dashboard.js';
import { Chain, LATENCY_MS } from './chain.js';
import { sendForm } from './send-form.js';

const UNIT_NAME = 'TEST';
const BLOCK_TIME_MS = 3000;
/** Tighter than the defaults, so that a broken endpoint is found out while you watch. */
const LIMITS = { retries: 0, maxResponseBytes: 1 << 20 };
/** Ends a silence before the client turns to the next endpoint. Too short to suit a slow device otherwise. */
const IMPATIENT = { ...LIMITS, requestTimeoutMs: 1400 };

const FORK_NOTE =
  'A fourth endpoint serves another chain, signed by the same validators. The client cannot tell which is real.';

const SAMPLE = `import { createClient } from 'merklight';
import { cometbft } from 'merklight/cometbft';
import { getAccount, oasis } from 'merklight/oasis';

const client = createClient({
  system: oasis({ endpoints }), // none of them is trusted
  trust: cometbft({ height, hash, trustingPeriodMs }), // one block is
});
const { value } = await getAccount(client, address); // proven, or it throws`;

export function mount(outlet: HTMLElement, left: AbortSignal): void {
  const chain = new Chain();
  const [firstNode] = chain.endpoints;
  let first = firstNode;
  let isForked = false;
  let isPaused = false;
  const isAnyLying = (): boolean => chain.endpoints.some(({ fault }) => fault);

  const endpoints = endpointList(chain.endpoints, (changed) => {
    first = changed;
    askAgain();
  });
  const endpointsNote = h('p', { className: 'muted' });
  const challenge = button('', () => {
    const fault = isAnyLying() ? null : 'wrong-value';
    for (const endpoint of chain.endpoints) endpoint.fault = endpoint === firstNode ? fault : null;
    askAgain();
  });
  const wallet = dashboard({
    accounts: chain.accounts,
    unit: UNIT_NAME,
    challenge,
    connection: {
      endpoints: chain.endpoints.map(({ url }) => url),
      checkpoint: chain.checkpoint,
      trustingPeriodMs: 12 * DAY_MS,
      fetch: chain.fetch,
      limits: LIMITS,
    },
    onChoose: () => isAnyLying() && askAgain(),
    onStats: endpoints.update,
  });
  const { session } = wallet;

  function showControls(): void {
    setText(challenge, isAnyLying() ? 'Stop the lying' : 'Make node-1 lie');
    setText(endpointsNote, isForked ? FORK_NOTE : 'Liars are asked first, so you see them caught.');
    challenge.className = isAnyLying() ? '' : 'primary';
    endpoints.update(session.client.stats());
  }

  /** Left alone, the client would answer from its cache, or ask only the endpoint that answered last. */
  function askAgain(): void {
    const liars = [first, ...chain.endpoints].filter(({ fault }) => fault);
    const order = new Set([...liars, ...chain.endpoints, ...(isForked ? [chain.fork()] : [])]);
    // Two, as an endpoint that replays an old state is one block behind.
    chain.net.commit();
    chain.net.commit();
    wallet.reconnect({
      endpoints: [...order].map(({ url }) => url),
      limits: liars.some(({ fault }) => fault === 'slow') ? IMPATIENT : LIMITS,
    });
    showControls();
    void session.refresh();
  }

  function leap(): void {
    chain.leap();
    void session.refresh();
  }

  // Between rounds, so that the cache holds the balances of the last trusted block.
  const setOffline = (on: boolean): Promise<void> =>
    session.between(() => (chain.isOffline = on)).then(() => session.refresh());

  const timer = setInterval(() => {
    if (!isPaused) chain.tick();
    // Offline, a balance grows older whether or not the chain moves.
    if (!isPaused || chain.isOffline) void session.refresh();
  }, BLOCK_TIME_MS);
  left.addEventListener('abort', () => {
    clearInterval(timer);
    void session.close().then(chain.net.close);
  });

  wallet.balances.querySelector('header')!.append(labelledSwitch('Offline', setOffline));
  wallet.balances.append(
    h(
      'div',
      { className: 'forms' },
      sendForm(chain, wallet, UNIT_NAME),
      watchForm(wallet, (submit) => button('Try a stranger’s', () => submit(chain.stranger()), 'link')),
    ),
  );
  fill(
    outlet,
    intro(
      'A wallet that catches a lying server',
      'It trusts one block hash and no server. Every balance here is proven in your browser, block by block. ' +
        'Make an endpoint lie, and watch it get caught.',
    ),
    h(
      'div',
      { className: 'columns dashboard' },
      wallet.balances,
      card({ title: 'Endpoints' }, endpointsNote, endpoints.element),
      wallet.proof,
      card(
        { title: 'Light client' },
        wallet.sync,
        button('Skip 120,000 blocks', leap),
        h(
          'p',
          { className: 'muted' },
          'As after a long absence: the validators change six times on the way.',
        ),
        h(
          'div',
          { className: 'switches' },
          labelledSwitch('Pause the chain', (on) => (isPaused = on)),
          labelledSwitch('Add an endpoint on a fork', (on) => {
            isForked = on;
            askAgain();
          }),
        ),
      ),
      card(
        { title: 'In your wallet', className: 'sample' },
        h('pre', { tabIndex: 0, role: 'group', ariaLabel: 'Code' }, h('code', {}, SAMPLE)),
      ),
      card(
        { title: 'What is real here' },
        h(
          'p',
          { className: 'muted' },
          `The chain is an Oasis devnet that runs in this tab, ${LATENCY_MS} ms away. Its signatures, proofs and ` +
            'lies are real bytes, and the client is the one that you would ship.',
        ),
        h('p', { className: 'muted' }, 'merklight has not been audited, or tried on a live network.'),
        h('a', { href: '#/connect' }, 'Use your own endpoints'),
      ),
    ),
  );
  showControls();
  // So that the first sync has changes of validators to cross.
  leap();
}
