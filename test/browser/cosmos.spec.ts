import { pageProblems } from './support/client.js';
import { expect, test } from './support/fixtures.js';

test('a checkpoint leads to balances, and a reload asks for no proof', async ({ tab, serve }) => {
  const { cosmosDevnet } = await import('merklight/devnet');
  const net = cosmosDevnet({ balances: { alice: { uatom: 100, uosmo: 7 } } });
  const { handler } = net.endpoint();
  let queries = 0;
  const { url } = await serve(async (request: Request) => {
    if ((request.url + (await request.clone().text())).includes('abci_query')) queries++;
    return handler(request);
  });
  const setup = { url, chainId: net.chainId, checkpoint: net.checkpoint(), address: net.address('alice') };
  const balances = () =>
    tab.evaluate(async ({ load }, { url, chainId, checkpoint, address }) => {
      const [{ createClient }, { cometbft }, { cosmos, getBalance, getAllBalances }] = await Promise.all(
        ['merklight', 'merklight/cometbft', 'merklight/cosmos'].map(load),
      );
      const trust = cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 });
      const client = createClient({ system: cosmos({ endpoints: [url], chainId }), trust });
      await client.sync();
      const all = (await getAllBalances(client, address)).value;
      const none = (await getBalance(client, address, 'ujuno')).value;
      await client.close();
      return { all, none };
    }, setup);
  const expected = {
    all: [
      { denom: 'uatom', amount: 90n },
      { denom: 'uosmo', amount: 7n },
    ],
    none: 0n,
  };

  net.changeValidators();
  net.transfer({ from: 'alice', to: 'bob', amount: 10 });
  expect(await balances()).toEqual(expected);
  expect(queries).toBeGreaterThan(0);

  queries = 0;
  await tab.reload();
  expect(await balances()).toEqual(expected);
  expect(queries).toBe(0);
  expect(await pageProblems(tab)).toEqual([]);
  net.close();
});
