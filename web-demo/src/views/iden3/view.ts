import { workerEngine } from 'merklight';
import { iden3Devnet } from 'merklight/devnet';
import { card, intro } from '../../components/controls.js';
import { endpointList } from '../../components/endpoint-list.js';
import { describeError, verdictPanel } from '../../components/verdict.js';
import { fill, h } from '../../dom.js';
import { check } from './check.js';
import { describeCheck, endpointStats } from './describe.js';

/** Other people's credentials, so that no proof is about an empty tree. */
const REVOKED_BEFORE = [101n, 202n, 303n, 404n, 505n, 606n, 707n, 808n];

export async function mount(outlet: HTMLElement, left: AbortSignal): Promise<void> {
  const net = await iden3Devnet();
  const servers = [net.endpoint(), net.endpoint(), net.endpoint()] as const;
  await Promise.all(REVOKED_BEFORE.map(net.revoke));
  let issued = await net.issue();
  if (left.aborted) return net.close();
  const wallet = { net, engine: workerEngine(), issuer: servers[0] };
  let first = wallet.issuer;
  let pending: AbortController | undefined;

  const verdict = verdictPanel();
  const json = h('code');
  const endpoints = endpointList(servers, (changed) => {
    first = changed;
    void checkAfter();
  });
  const button = (label: string, change?: () => Promise<unknown>): HTMLElement =>
    h(
      'button',
      { type: 'button', className: change ? '' : 'primary', onclick: () => checkAfter(change) },
      label,
    );
  const revoke = button('Revoke it', () => net.revoke(issued.nonce));
  const issue = button('Issue another', async () => (issued = await net.issue()));

  async function checkAfter(change?: () => Promise<unknown>): Promise<void> {
    pending?.abort();
    const { signal } = (pending = new AbortController());
    verdict.wait();
    try {
      await change?.();
      fill(json, issued.credential);
      const attempts = await check(wallet, issued.credential, [...new Set([first, ...servers])], signal);
      if (signal.aborted) return;
      verdict.show(describeCheck(`nonce ${issued.nonce}`, attempts));
      endpoints.update({ endpoints: servers.map((server) => endpointStats(server, attempts)) });
      revoke.ariaDisabled = String(attempts.at(-1)?.proven?.status.revoked === true);
    } catch (error) {
      if (!signal.aborted) verdict.show({ ...describeError(error), subject: 'The issuer', facts: [] });
    }
  }

  left.addEventListener('abort', () => {
    pending?.abort();
    net.close();
    void wallet.engine.close();
  });

  fill(
    outlet,
    intro(
      'Check a credential without trusting its issuer’s server',
      'This iden3 devnet has issued you a credential. Its status is proven against the issuer’s state, whichever ' +
        'server answers. Revoke it, then make a server deny that it is revoked.',
    ),
    h(
      'div',
      { className: 'columns flow' },
      h(
        'section',
        { className: 'card credential', ariaLabel: 'Credential' },
        h(
          'div',
          {},
          h('h2', {}, 'Membership credential'),
          h('p', { className: 'muted' }, 'Issued by ', h('code', {}, net.did)),
        ),
        h('div', { className: 'steps' }, button('Check again'), revoke, issue),
        h('details', {}, h('summary', { className: 'muted' }, 'Its JSON'), h('pre', { tabIndex: 0 }, json)),
      ),
      // Next to the buttons, or on a phone a press would change nothing in sight.
      verdict.element,
      card(
        { title: 'Endpoints', className: 'side' },
        h(
          'p',
          { className: 'muted' },
          'node-1 is the issuer, and the others are Reverse Hash Services. ' +
            'Change one, and the check runs again with an empty cache and asks it first.',
        ),
        endpoints.element,
      ),
    ),
  );
  endpoints.update({ endpoints: servers.map((server) => endpointStats(server, [])) });
  void checkAfter();
}
