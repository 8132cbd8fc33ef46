import { oasisDevnet } from 'merklight/devnet';
import { button, card, intro } from '../../components/controls.js';
import { healthList } from '../../components/endpoint-list.js';
import { fill, h } from '../../dom.js';
import { dashboard, watchForm } from '../../wallet/dashboard.js';
import { type Settings, settingsForm } from './form.js';

/** About the time that Oasis takes for a block. */
const REFRESH_MS = 6000;

function help(): HTMLElement {
  // A box for each word, or a line could break between the two dashes of a flag.
  const command = (text: string): HTMLElement =>
    h(
      'code',
      { className: 'command' },
      ...text.split(/( )/).map((word) => (word === ' ' ? word : h('span', {}, word))),
    );
  return card(
    { title: 'No node at hand?' },
    h('p', { className: 'muted' }, 'In a clone, serve a devnet whose first endpoint lies:'),
    command('npx merklight devnet --system oasis --fault wrong-value'),
    h('p', { className: 'muted' }, 'Ask the URLs that it prints for a checkpoint:'),
    command('npx merklight checkpoint --system oasis --endpoint URL --endpoint URL'),
    h('p', { className: 'muted' }, 'This account has funds on it:'),
    command(oasisDevnet().address('alice')),
  );
}

export function mount(outlet: HTMLElement, left: AbortSignal): void {
  const stage = h('div', { className: 'columns' });
  const form = settingsForm(connect);
  const advice = help();
  let stop: (() => void) | undefined;

  function connect({ address, ...connection }: Settings): void {
    const wallet = dashboard({
      accounts: [{ name: 'Main', address }],
      unit: 'tokens',
      connection: { ...connection, fetch: (url, init) => fetch(url, init) },
      onChoose: () => undefined,
      onStats: (stats) => endpoints.update(stats),
    });
    const { session } = wallet;
    const stats = session.client.stats();
    const endpoints = healthList(stats.endpoints.map(({ endpoint }) => endpoint));
    const timer = setInterval(() => session.refresh(), REFRESH_MS);
    stop = () => {
      clearInterval(timer);
      void session.close();
    };
    endpoints.update(stats);
    wallet.balances.append(watchForm(wallet));
    stage.classList.add('dashboard');
    // The form leaves the page, and any API key in it does too.
    fill(
      stage,
      wallet.balances,
      card({ title: 'Endpoints' }, endpoints.element, button('Disconnect', disconnect)),
      wallet.proof,
      card(
        { title: 'Light client', className: 'short' },
        wallet.sync,
        h(
          'p',
          { className: 'muted' },
          `It trusts block ${connection.checkpoint.height.toLocaleString('en')}, and looks for a newer one every ${REFRESH_MS / 1000} s.`,
        ),
      ),
    );
    wallet.balances.tabIndex = -1;
    wallet.balances.focus();
    void session.refresh();
  }

  function disconnect(): void {
    stop?.();
    stage.classList.remove('dashboard');
    fill(stage, form, advice);
    form.querySelector('textarea')!.focus();
  }

  left.addEventListener('abort', () => stop?.());
  fill(stage, form, advice);
  fill(
    outlet,
    intro(
      'Prove a balance on your own network',
      'Nothing is contacted until you connect, and nothing is saved. Once connected, endpoints are named by ' +
        'their origin alone, so an API key in a path or query stays off the screen.',
    ),
    stage,
  );
}
