/** A session and the panels that show it: what the devnet's wallet and a visitor's own have in common. */
import type { Stats } from 'merklight';
import { oasisAddress } from 'merklight/oasis';
import { form, textInput } from '../components/controls.js';
import { type Child, h, setText } from '../dom.js';
import { complaint } from '../format.js';
import { type BalanceOptions, balancePanel } from './balance-panel.js';
import { proofPanel } from './proof-panel.js';
import type { Forgery, Round } from './read.js';
import { type Connection, Session } from './session.js';
import { syncPanel } from './sync-panel.js';

export interface DashboardOptions extends BalanceOptions {
  readonly connection: Connection;
  onStats(stats: Stats): void;
}

export interface Dashboard {
  readonly session: Session;
  readonly balances: HTMLElement;
  readonly proof: HTMLElement;
  readonly sync: HTMLElement;
  latest(): Round | undefined;
  /** Throws if it is no address. */
  watch(address: string): void;
  /** Also forgets the forgery on show. */
  readonly reconnect: Session['reconnect'];
}

export function dashboard(options: DashboardOptions): Dashboard {
  const balances = balancePanel(options);
  const proof = proofPanel();
  const sync = syncPanel(options.connection.checkpoint.height);
  let latest: Round | undefined;
  let forgery: Forgery | undefined;

  const session: Session = new Session(options.connection, {
    accounts: balances.accounts,
    onStatus(status): void {
      sync.onStatus(status);
      if (status.type === 'endpoint') options.onStats(session.client.stats());
    },
    onRound(round): void {
      latest = round;
      // It stays on show, as a liar is set aside and seldom gets to lie again.
      forgery = round.forgery ?? forgery;
      balances.show(round, forgery);
      proof.show(round, forgery);
      balances.element.ariaBusy = 'false';
      options.onStats(session.client.stats());
    },
  });
  balances.element.ariaBusy = 'true';

  return {
    session,
    balances: balances.element,
    proof: proof.element,
    sync: sync.element,
    latest: () => latest,
    watch(address): void {
      balances.choose({ name: 'Watched', address: oasisAddress(address) });
      options.onChoose();
      void session.refresh();
    },
    reconnect(changes): void {
      forgery = undefined;
      balances.element.ariaBusy = 'true';
      session.reconnect(changes);
    },
  };
}

/** `example` makes a control that fills the field in. */
export function watchForm(
  { watch }: Dashboard,
  example?: (submit: (address: string) => void) => Child,
): HTMLElement {
  const input = textInput({ id: 'watch', placeholder: 'oasis1… or 0x…' });
  const problem = h('p', { role: 'alert', className: 'problem' });
  const submit = (address: string): void => {
    input.value = address;
    try {
      watch(address.trim());
      setText(problem, '');
    } catch (error) {
      setText(problem, complaint(error));
    }
    input.ariaInvalid = String(problem.textContent !== '');
  };
  return form(
    'action',
    () => submit(input.value),
    h(
      'div',
      { className: 'caption' },
      h('label', { htmlFor: input.id }, 'Watch any address'),
      example?.(submit),
    ),
    h('div', { className: 'row' }, input, h('button', {}, 'Watch')),
    problem,
  );
}
