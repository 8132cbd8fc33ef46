import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { cometbft } from '../../../src/cometbft/index.js';
import { oasisDevnet } from '../../../src/devnet/index.js';
import { createClient, pinned } from '../../../src/index.js';
import {
  getAccount,
  getDebondingDelegations,
  getDelegations,
  oasis,
} from '../../../src/systems/oasis/index.js';

const follow = (net, checkpoint, endpoints = [net.endpoint()]) =>
  createClient({
    system: oasis({ endpoints: endpoints.map(({ url }) => url), fetch: net.fetch }),
    trust: cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 }),
  });

test('without accounts, the state holds only what was put there', () => {
  const net = oasisDevnet();
  net.changeValidators();
  expect(Buffer.from(net.skip(10).root)).toEqual(createHash('sha512-256').digest());
});

test('the sample accounts hold stake, and a transfer moves a balance and a nonce', async () => {
  const net = oasisDevnet({ accounts: true });
  const { height } = net.transfer({ from: 'alice', to: 'dave', amount: 7 });
  expect(net.head().height).toBe(height);
  const client = createClient({
    system: oasis({ endpoints: [net.endpoint().url], fetch: net.fetch }),
    trust: pinned(net.head()),
  });
  const alice = net.address('alice');
  expect((await getAccount(client, alice)).value).toMatchObject({ balance: 10n ** 12n - 7n, nonce: 1n });
  expect((await getAccount(client, net.address('dave'))).value.balance).toBe(7n);
  expect((await getDelegations(client, alice)).value).toContainEqual({
    to: net.address('bob'),
    shares: 10n ** 11n,
    amount: 2n * 10n ** 11n,
  });
  expect((await getDebondingDelegations(client, alice)).value).toMatchObject([{ endEpoch: 336n }]);
  await client.close();
});

test('a million skipped blocks verify in one jump, and new validators force bisection', async () => {
  const net = oasisDevnet();
  const checkpoint = net.checkpoint();
  const requestsToTip = async () => {
    const node = net.endpoint();
    const client = follow(net, checkpoint, [node]);
    expect(await client.sync()).toMatchObject(net.head());
    await client.close();
    return node.requests;
  };
  expect(net.skip(1_000_000).height).toBe(checkpoint.height + 999_999n);
  const stable = await requestsToTip();
  net.changeValidators();
  net.skip(1000);
  expect(await requestsToTip()).toBeGreaterThan(stable + 5);
});

test('an equivocation lasts: both chains verify alone, and together they are a fork', async () => {
  const net = oasisDevnet();
  const checkpoint = net.checkpoint();
  const [honest, fork] = [net.endpoint(), net.equivocate({ state: [['0x01', '0x02']] })];
  net.changeValidators(1);
  const clients = [[honest], [fork], [honest, fork]].map((nodes) => follow(net, checkpoint, nodes));
  expect((await clients[0].get('0x01')).value).toBeNull();
  expect((await clients[1].get('0x01')).value).toEqual(Uint8Array.of(2));
  await expect(clients[2].sync()).rejects.toMatchObject({ code: 'FORK_DETECTED' });
  await Promise.all(clients.map((client) => client.close()));
});

test.each<[string, (net: any) => unknown]>([
  ['an overdraft', (net) => net.transfer({ from: 'dave', to: 'bob', amount: 1 })],
  ['a sender with no key', (net) => net.transfer({ from: net.address('bob'), to: 'alice', amount: 1 })],
  ['a broken address', (net) => net.transfer({ from: 'bob', to: 'oasis1qq', amount: 1 })],
  ['more messages than are queued', (net) => net.commit({ messages: 1 })],
  ['more validators than there are', (net) => net.changeValidators(5)],
  ['an endless skip', (net) => net.skip(Infinity)],
])('%s is refused and adds no block', (_, act) => {
  const net = oasisDevnet({ accounts: true });
  const before = net.checkpoint();
  expect(() => act(net)).toThrow(expect.objectContaining({ code: 'INVALID_INPUT' }));
  expect(net.checkpoint()).toEqual(before);
});
