/** Sends a transfer to the devnet, and proves that a block holds it. */
import { getConsensusTransaction } from 'merklight/oasis';
import { form, textInput } from '../../components/controls.js';
import { h, setText } from '../../dom.js';
import { parseTokens, tokens } from '../../wallet/amounts.js';
import type { Dashboard } from '../../wallet/dashboard.js';
import { errorCode } from '../../wallet/tiles.js';
import { type Chain, OWNER } from './chain.js';

export function sendForm(chain: Chain, { session, latest }: Dashboard, unit: string): HTMLElement {
  const [payer, ...payees] = chain.accounts;
  const input = textInput({ id: 'amount', value: '25', inputMode: 'decimal' });
  const options = payees.map(({ name, address }) => h('option', { value: address }, `to ${name}`));
  const payee = h('select', { ariaLabel: 'Send to' }, ...options);
  const outcome = h('p', { role: 'status' });
  const report = (className: 'muted' | 'problem', text: string): void => {
    outcome.className = className;
    setText(outcome, text);
  };

  function objection(amount: bigint | undefined): string | undefined {
    if (!amount) return 'Type an amount above zero, such as 12.5, with at most 9 decimals.';
    if (chain.isOffline) return 'Not sent: the wallet was offline.';
    const balance = latest()?.holdings.find(({ account }) => account === payer)?.funds?.balance;
    if (balance === undefined) return 'Nothing is sent until the balance is proven.';
    return amount > balance ? `${payer!.name} holds only ${tokens(balance)} ${unit}.` : undefined;
  }

  async function send(): Promise<void> {
    const amount = parseTokens(input.value);
    const problem = objection(amount);
    if (problem) return report('problem', problem);
    let transfer;
    try {
      transfer = chain.net.transfer({ from: OWNER, to: payee.value, amount: amount! });
    } catch {
      // The proven balance may be a block behind.
      return report('problem', `The chain refused it: ${payer!.name} no longer holds that much.`);
    }
    const sent = `Sent ${tokens(amount!)} ${unit}`;
    const block = `block ${transfer.height.toLocaleString('en')}`;
    report('muted', '');
    void session.refresh();
    try {
      const { value } = await session.between((client) => getConsensusTransaction(client, transfer));
      report(value ? 'muted' : 'problem', `${sent}, proven ${value ? '' : 'not '}to be in ${block}.`);
    } catch (error) {
      report('problem', `${sent}, but no endpoint proved it: ${errorCode(error)}.`);
    }
  }

  return form(
    'action',
    send,
    h('div', { className: 'caption' }, h('label', { htmlFor: input.id }, `Send ${unit} from ${payer!.name}`)),
    h('div', { className: 'row' }, input, payee, h('button', {}, 'Send')),
    outcome,
  );
}
