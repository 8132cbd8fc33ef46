import { bech32 } from '@scure/base';
import { pageProblems } from '../browser/support/client.js';
import { expect, type Tab, test } from '../browser/support/fixtures.js';
import { ADDRESSES, type CosmosNode, FEE, FUNDS, IBC_DENOM, startCosmosNode } from './cosmos/node.js';
import { changeAmount, hideCoin, proxy } from './cosmos/proxy.js';

let node: CosmosNode;

test.beforeEach(async () => {
  test.setTimeout(900_000); // the first start compiles the node
  node = await startCosmosNode();
});

test.afterEach(() => node?.stop());

/** A new client each time, which finds in IndexedDB what the last one verified. */
const read = (tab: Tab, endpoints: string[], address: string, denom?: string) =>
  tab.evaluate(
    async ({ load }, { checkpoint, chainId, endpoints, address, denom }) => {
      const { createClient } = await load('merklight');
      const { cometbft } = await load('merklight/cometbft');
      const { cosmos, getAllBalances, getBalance } = await load('merklight/cosmos');
      const client = createClient({
        system: cosmos({ endpoints, chainId }),
        trust: cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 }),
      });
      try {
        await client.sync();
        return (await (denom ? getBalance(client, address, denom) : getAllBalances(client, address))).value;
      } finally {
        await client.close();
      }
    },
    { checkpoint: node.checkpoint, chainId: node.chainId, endpoints, address, denom },
  );

test('from a checkpoint, proves balances before and after a transfer', async ({ tab }) => {
  expect(await read(tab, [node.url], node.sender)).toEqual(FUNDS);
  expect(await read(tab, [node.url], ADDRESSES.recipient, 'uatom')).toBe(0n);

  await node.transfer(1234n, 'uatom');
  await tab.reload();
  const spent = 1234n + BigInt(FEE.amount[0]!.amount);
  expect(await read(tab, [node.url], node.sender)).toEqual(
    FUNDS.map((coin) => (coin.denom === 'uatom' ? { ...coin, amount: coin.amount - spent } : coin)),
  );
  expect(await read(tab, [node.url], ADDRESSES.recipient, 'uatom')).toBe(1234n);
  expect(await pageProblems(tab)).toEqual([]);
});

test('catches a proxy that changes an amount or hides a coin', async ({ tab, serve }) => {
  const { sender } = node;
  const honest = await serve(proxy(node.url));
  const inflating = await serve(proxy(node.url, changeAmount(1_000_000_000n, 9_000_000_000n)));
  const hiding = await serve(proxy(node.url, hideCoin(bech32.decodeToBytes(sender).bytes, IBC_DENOM)));

  await expect(read(tab, [inflating.url], sender, 'uatom')).rejects.toMatchObject({ code: 'INVALID_PROOF' });
  await expect(read(tab, [inflating.url], sender)).rejects.toMatchObject({ code: 'INVALID_PROOF' });
  const refusal = { code: expect.stringMatching(/^(INVALID|INCOMPLETE)_PROOF$/) };
  await expect(read(tab, [hiding.url], sender, IBC_DENOM)).rejects.toMatchObject(refusal);
  await expect(read(tab, [hiding.url], sender)).rejects.toMatchObject(refusal);

  expect(await read(tab, [inflating.url, hiding.url, honest.url], sender)).toEqual(FUNDS);
  expect(await pageProblems(tab)).toEqual([]);
});
