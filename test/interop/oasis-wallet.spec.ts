import { pageProblems } from '../browser/support/client.js';
import { expect, test } from '../browser/support/fixtures.js';
import { startOasisServer, type OasisServer } from './support/oasis.js';

const AMOUNT = 1_234_567_890_123_456_789n;

let server: OasisServer;

test.beforeAll(async () => {
  test.setTimeout(600_000); // the first start compiles the server
  server = await startOasisServer();
});

test.afterAll(() => server?.stop());

test('from a checkpoint, proves balances before and after a transfer, across validator changes', async ({
  tab,
  serve,
}) => {
  // A second origin in front of the same server, as a witness.
  const witness = await serve(async (request) => {
    const { method, headers } = request;
    const body = method === 'POST' ? await request.arrayBuffer() : undefined;
    return fetch(server.url + new URL(request.url).pathname, { method, headers, body });
  });
  const [sender, recipient] = (await server.populate()).accounts.map(({ account }: any) => account);
  const balances = () =>
    tab.evaluate(
      async ({ load, state }, { checkpoint, endpoints, addresses }) => {
        const { createClient } = await load('merklight');
        const { cometbft } = await load('merklight/cometbft');
        const { getAccount, oasis } = await load('merklight/oasis');
        state.client ??= createClient({
          system: oasis({ endpoints }),
          trust: cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 }),
        });
        await state.client.sync();
        const [from, to] = await Promise.all(addresses.map((address) => getAccount(state.client, address)));
        return { height: Number(from.head.height), from: from.value.balance, to: to.value.balance };
      },
      {
        checkpoint: server.checkpoint,
        endpoints: [server.url, witness.url],
        addresses: [sender.address, recipient.address],
      },
    );
  const funds = BigInt(sender.balance);

  // Each election leaves none of the validators before it, so it has to be found by bisection.
  const before = await server.elect(0, 0, 0, 0, 0, 4e16, 3e16, 2e16, 1e16);
  expect(await balances()).toEqual({ height: before.height, from: funds, to: 0n });

  await server.transfer(AMOUNT);
  const after = await server.elect(5, 4, 3, 2);
  expect(await balances()).toEqual({ height: after.height, from: funds - AMOUNT, to: AMOUNT });
  expect(witness.requests()).toBeGreaterThan(0);

  await tab.reload();
  await server.transfer(1n);
  const later = await server.elect(1, 4, 3, 9);
  expect(await balances()).toEqual({ height: later.height, from: funds - AMOUNT - 1n, to: AMOUNT + 1n });
  expect(await pageProblems(tab)).toEqual([]);
});
