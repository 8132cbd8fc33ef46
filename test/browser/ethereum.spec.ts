import { fileURLToPath } from 'node:url';
import { type Anvil, NO_ANVIL, skipAnvil, startAnvil } from '../support/anvil.js';
import { expect, type Tab, test } from './support/fixtures.js';
import type { Handler } from './support/serve.js';
import { serveSite } from './support/site.js';

const HOLDER = `0x${'a1'.repeat(20)}`;
const NOBODY = `0x${'b2'.repeat(20)}`;
const BALANCE = 0x1122334455667788n;
const FORGED = 0x7722334455667788n;

let anvil: Anvil;
let site: Awaited<ReturnType<typeof serveSite>>;
let hash: string;

test.skip(skipAnvil(), NO_ANVIL);

test.beforeAll(async () => {
  const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
  site = await serveSite(here('wallets'), {
    configFile: here('page/vite.config.ts'),
    build: { chunkSizeWarningLimit: 2000 },
  });
  anvil = await startAnvil();
  const [from] = await anvil.rpc('eth_accounts');
  await anvil.rpc('evm_setAutomine', [false]);
  await anvil.rpc('eth_sendTransaction', [{ from, to: HOLDER, value: `0x${BALANCE.toString(16)}` }]);
  await anvil.rpc('evm_mine');
  ({ hash } = await anvil.rpc('eth_getBlockByNumber', ['latest', false]));
});

test.afterAll(async () => {
  await anvil?.stop();
  await site?.close();
});

/** Passes calls on to anvil, and rewrites the text of its replies. */
function proxy(rewrite: (reply: string) => string): Handler {
  const headers = {
    'access-control-allow-origin': '*',
    'access-control-allow-headers': 'content-type',
    'content-type': 'application/json',
  };
  return async (request) => {
    if (request.method === 'OPTIONS') return new Response(null, { headers });
    const reply = await fetch(anvil.url, { method: 'POST', headers, body: await request.text() });
    return new Response(rewrite(await reply.text()), { headers });
  };
}

const forgeEverywhere = (reply: string) => reply.replaceAll(BALANCE.toString(16), FORGED.toString(16));
const forgeClaim = (reply: string) =>
  reply.replaceAll(`"0x${BALANCE.toString(16)}"`, `"0x${FORGED.toString(16)}"`);

/** Asks viem and then ethers, each over a new client. A failure gives the text of its error. */
function balances(tab: Tab, endpoints: string[], address = HOLDER) {
  return tab.evaluate(
    async ({ load }, { endpoints, hash, address }) => {
      const { createClient, pinned } = await load('merklight');
      const { eip1193Provider, ethereum } = await load('merklight/ethereum');
      const { BrowserProvider, createPublicClient, custom } = (globalThis as any).wallets;
      const results = [];
      for (const library of ['viem', 'ethers']) {
        const client = createClient({
          system: ethereum({ endpoints, chainId: 31337 }),
          trust: pinned({ hash }),
        });
        const provider = eip1193Provider(client);
        const read =
          library === 'viem'
            ? createPublicClient({ transport: custom(provider, { retryCount: 0 }) }).getBalance({ address })
            : new BrowserProvider(provider).getBalance(address);
        results.push(await read.catch((error: Error) => error.message));
        await client.close();
      }
      return results;
    },
    { endpoints, hash, address },
  );
}

test('viem and ethers read proven balances from anvil', async ({ tab }) => {
  await tab.goto(site.url);
  expect(await balances(tab, [anvil.url])).toEqual([BALANCE, BALANCE]);
  expect(await balances(tab, [anvil.url], NOBODY)).toEqual([0n, 0n]);
  expect(await tab.evaluate(({ workers }) => workers.some(({ replies }) => replies > 0))).toBe(true);
  expect(await tab.evaluate(({ problems }) => problems)).toEqual([]);
});

test('a proxy that changes a balance is caught', async ({ tab, serve }) => {
  await tab.goto(site.url);
  const liar = await serve(proxy(forgeEverywhere));
  const believed = await tab.evaluate(
    async (_page, { url, address }) => {
      const body = JSON.stringify({
        jsonrpc: '2.0',
        id: 1,
        method: 'eth_getBalance',
        params: [address, 'latest'],
      });
      return BigInt((await (await fetch(url, { method: 'POST', body })).json()).result);
    },
    { url: liar.url, address: HOLDER },
  );
  expect(believed).toBe(FORGED);

  const refusal = expect.stringMatching(/INVALID_PROOF/);
  expect(await balances(tab, [liar.url])).toEqual([refusal, refusal]);
  expect(await balances(tab, [liar.url, anvil.url])).toEqual([BALANCE, BALANCE]);

  // The balance beside a true proof is never read.
  const boaster = await serve(proxy(forgeClaim));
  expect(await balances(tab, [boaster.url])).toEqual([BALANCE, BALANCE]);
  expect(await tab.evaluate(({ problems }) => problems)).toEqual([]);
});
