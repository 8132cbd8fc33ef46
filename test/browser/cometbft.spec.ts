import { pageProblems } from './support/client.js';
import { expect, test, type Tab } from './support/fixtures.js';

/** The balance, or the error, that a new client on the tab's own storage arrives at. */
const balanceIn = (tab: Tab, setup: { endpoints: string[]; checkpoint: object; address: string }) =>
  tab.evaluate(async ({ load }, { endpoints, checkpoint, address }) => {
    const [{ createClient }, { cometbft }, { oasis, getAccount }] = await Promise.all(
      ['merklight', 'merklight/cometbft', 'merklight/oasis'].map(load),
    );
    const trust = cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 });
    const client = createClient({ system: oasis({ endpoints }), trust });
    try {
      await client.sync();
      return (await getAccount(client, address)).value.balance;
    } catch (error: any) {
      return error.code ?? String(error);
    } finally {
      await client.close();
    }
  }, setup);

test('a checkpoint leads to a balance across validator changes, a reload and two tabs, and a fork stops it', async ({
  tab,
  serve,
}) => {
  const { oasisDevnet } = await import('merklight/devnet');
  const net = oasisDevnet({ accounts: { alice: { balance: 100 } }, keepVersions: 12 });
  const nodes = [await serve(net.endpoint().handler), await serve(net.endpoint().handler)];
  const setup = {
    endpoints: nodes.map(({ url }) => url),
    checkpoint: net.checkpoint(),
    address: net.address('alice'),
  };
  const pay = () => net.transfer({ from: 'alice', to: 'bob', amount: 10 });

  net.changeValidators();
  net.skip(1000);
  net.changeValidators();
  pay();
  expect(await balanceIn(tab, setup)).toBe(90n);

  // The nodes prune the checkpoint, so only the stored head can lead on.
  for (let i = 0; i < 3; i++) pay();
  await tab.reload();
  expect(await balanceIn(tab, setup)).toBe(60n);

  const second = await tab.newTab();
  net.changeValidators();
  pay();
  expect(await Promise.all([balanceIn(tab, setup), balanceIn(second, setup)])).toEqual([50n, 50n]);

  const fork = await serve(net.equivocate().handler);
  expect(await balanceIn(second, { ...setup, endpoints: [...setup.endpoints, fork.url] })).toBe(
    'FORK_DETECTED',
  );
  expect(await pageProblems(second)).toEqual([]);
  net.close();
});
