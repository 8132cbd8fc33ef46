/** The accounts, and the chosen one's balance. Controls are updated in place, so that a new block moves no focus. */
import { card } from '../components/controls.js';
import { type Child, fill, h, setText } from '../dom.js';
import { endpointName } from '../format.js';
import { tokens } from './amounts.js';
import type { Account, Forgery, Round } from './read.js';
import { type Tile, errorCode, forgedTile, provenTile } from './tiles.js';

const WAITING: Tile = {
  tone: 'waiting',
  title: 'Proving…',
  figure: ['–'],
  note: 'Nothing is shown until it is proven.',
};
const UNTESTED: Tile = {
  tone: 'waiting',
  title: 'Without proofs',
  figure: [],
  note: 'A wallet shows whatever its endpoint says. No endpoint has been caught lying.',
};

export interface BalanceOptions {
  readonly accounts: readonly Account[];
  readonly unit: string;
  /** Stands in the tile that shows a lie. */
  readonly challenge?: HTMLElement;
  onChoose(): void;
}

export interface BalancePanel {
  readonly element: HTMLElement;
  /** The chosen one first. */
  accounts(): Account[];
  /** Adds an account, or replaces the one of that name, and chooses it. */
  choose(account: Account): void;
  show(round: Round, forgery: Forgery | undefined): void;
}

interface Row {
  account: Account;
  readonly radio: HTMLInputElement;
  readonly amount: HTMLElement;
  readonly change: HTMLElement;
}

function tileView(name: string, extra: Child): { element: HTMLElement; show(tile: Tile): void } {
  const [title, figure, note] = [h('h3'), h('p', { className: 'figure' }), h('p', { className: 'note' })];
  const element = h('div', { className: 'tile', role: 'group', ariaLabel: name }, title, figure, note, extra);
  return {
    element,
    show(tile): void {
      const next = h('p', {}, ...tile.figure);
      if (next.textContent !== figure.textContent || element.dataset.tone !== tile.tone)
        fill(figure, ...tile.figure);
      element.dataset.tone = tile.tone;
      setText(title, tile.title);
      setText(note, tile.note);
    },
  };
}

function showChange(element: HTMLElement, before: bigint | undefined, after: bigint | undefined): void {
  const change = before === undefined || after === undefined ? 0n : after - before;
  element.className = change > 0n ? 'good' : '';
  setText(element, change > 0n ? `+${tokens(change)}` : change < 0n ? `−${tokens(-change)}` : '');
}

export function balancePanel({ accounts, unit, challenge, onChoose }: BalanceOptions): BalancePanel {
  const tip = h('span', { className: 'tip' });
  const list = h('div', { className: 'accounts', role: 'radiogroup', ariaLabel: 'Account' });
  const address = h('code');
  const proven = tileView('With merklight', address);
  const unverified = tileView('Without proofs', challenge);
  const announcer = h('p', { role: 'status', className: 'visually-hidden' });
  const rows: Row[] = [];
  let round: Round | undefined;
  let forgery: Forgery | undefined;

  const chosen = (): Account => rows.find(({ radio }) => radio.checked)!.account;
  const holdingOf = ({ address }: Account): Round['holdings'][number] | undefined =>
    round?.holdings.find(({ account }) => account.address === address);

  function addRow(account: Account): Row {
    const onchange = (): void => {
      draw();
      onChoose();
    };
    const row = {
      account,
      radio: h('input', { type: 'radio', name: 'account', onchange }),
      amount: h('strong'),
      change: h('small', { ariaHidden: 'true' }),
    };
    list.append(
      h('label', {}, row.radio, h('span', {}, account.name), h('div', {}, row.amount, ' ', row.change)),
    );
    rows.push(row);
    return row;
  }

  function draw(): void {
    for (const { account, amount } of rows) {
      const holding = holdingOf(account);
      setText(amount, holding?.funds ? tokens(holding.funds.balance) : holding ? 'Unknown' : '–');
    }
    const account = chosen();
    const holding = holdingOf(account);
    const tile = holding ? provenTile(holding, round!, unit) : WAITING;
    proven.show(tile);
    unverified.show(forgery ? forgedTile(forgery, unit) : UNTESTED);
    unverified.element.hidden = !forgery && !challenge;
    setText(address, account.address);
    setText(tip, round?.head ? `Block ${round.head.height.toLocaleString('en')}` : 'No block');
    tip.dataset.tone = !round?.head ? 'waiting' : round.head.ageMs === undefined ? 'proven' : 'stale';
    if (!holding) return;
    // No amount and no height, or it would speak at every block.
    const state = tile.tone === 'error' ? `not proven, ${errorCode(holding.error)}` : 'proven';
    const caught = forgery ? ` ${endpointName(forgery.endpoint)} was caught lying.` : '';
    setText(
      announcer,
      `${account.name} is ${state}${tile.tone === 'stale' ? ' at an old block' : ''}.${caught}`,
    );
  }

  accounts.map(addRow)[0]!.radio.checked = true;
  draw();
  return {
    element: card(
      { title: 'Wallet', className: 'balances', aside: tip },
      h('div', { className: 'tiles' }, proven.element, unverified.element),
      list,
      announcer,
    ),
    accounts: () => [...new Set([chosen(), ...rows.map(({ account }) => account)])],
    choose(account): void {
      const row =
        rows.find((other) => other.account.address === account.address) ??
        Object.assign(rows.find((other) => other.account.name === account.name) ?? addRow(account), {
          account,
        });
      row.radio.checked = true;
      draw();
    },
    show(...latest): void {
      const balances = (): (bigint | undefined)[] =>
        rows.map(({ account }) => holdingOf(account)?.funds?.balance);
      const before = balances();
      [round, forgery] = latest;
      balances().forEach((balance, i) => showChange(rows[i]!.change, before[i], balance));
      draw();
    },
  };
}
