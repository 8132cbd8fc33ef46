// After each mishap: the head is there with no network, the answers are right, and the accounts add up.
import { type ClientSetup, openClient, pageProblems } from './support/client.js';
import { storedRecords } from './support/database.js';
import { type Tab, expect } from './support/fixtures.js';
import { ABSENT, test as base, bytes, entriesOf, keyOf, valueOf } from './support/oasis.js';

const EVERYTHING = { prefixes: ['0x'] };
const isCache = ([key]: [string, unknown]) => /^(ledger$|ref\/|subtree\/|proof\/)/.test(key);
const keysUnder = async (tab: Tab, prefix: string) =>
  (await storedRecords(tab)).map(([key]) => key).filter((key) => key.startsWith(prefix));

/** Calls a function of `merklight/cache` on the tab's newest client. */
const cache = (tab: Tab, name: string, argument?: unknown): Promise<any> =>
  tab.evaluate(
    async ({ load, state }, { name, args }) =>
      (await load('merklight/cache'))[name](state.clients.at(-1).client, ...args),
    { name, args: argument === undefined ? [] : [argument] },
  );

/** Starts the call, holds open the transaction with its `nth` put or delete of a subtree, and leaves the page. */
async function leaveDuring(tab: Tab, name: string, argument: unknown, method: 'put' | 'delete', nth: number) {
  const outcome = await tab.evaluate(
    async ({ load, state }, { name, argument, method, nth }) => {
      const entry = await load('merklight/cache');
      const original: any = IDBObjectStore.prototype[method];
      return new Promise((resolve, reject) => {
        IDBObjectStore.prototype[method] = function (this: IDBObjectStore, ...args: any[]) {
          const hold = () => (this.get('').onsuccess = () => (resolve('held'), hold()));
          if (args.at(-1).startsWith('subtree/') && --nth === 0) hold();
          return original.apply(this, args);
        };
        entry[name](state.clients.at(-1).client, argument).then(() => resolve('finished'), reject);
      });
    },
    { name, argument, method, nth },
  );
  expect(outcome).toBe('held');
  await tab.reload();
}

interface Wallet {
  /** A client that follows the chain. */
  open(tab: Tab, limits?: object): ReturnType<typeof openClient>;
  /** Leaves the cache empty. */
  expectSound(tab: Tab, height?: bigint): Promise<void>;
  setOnline(isOnline: boolean): void;
}

async function expectRightAnswers(client: Awaited<ReturnType<typeof openClient>>) {
  const { values } = await client.getMany([keyOf(7), ABSENT, keyOf(1234), valueOf(99)]);
  expect(values).toEqual([valueOf(7), null, valueOf(1234), keyOf(99)]);
  expect(await client.range({ prefix: bytes('account/031') })).toEqual(entriesOf(310, 320));
}

async function expectExactAccounts(tab: Tab) {
  const { bytes } = await cache(tab, 'cacheUsage');
  const records = (await storedRecords(tab)).filter(isCache);
  expect(bytes).toBe(records.reduce((sum, [key, value]) => sum + key.length + value.length, 0));
}

const test = base.extend<{ wallet: Wallet }>({
  async wallet({ net, serve }, use) {
    // Scattered keys, so that the tree takes several steps to write or to free.
    net.commit({ state: Array.from({ length: 1000 }, (_, i) => [valueOf(i), keyOf(i)]) });
    const nodes = [net.endpoint(), net.endpoint()];
    const endpoints = await Promise.all(nodes.map(async ({ handler }) => (await serve(handler)).url));
    const setup: ClientSetup = {
      system: ['oasis', { endpoints, chainContext: net.chainContext }],
      trust: ['quorum', { threshold: 2 }],
    };
    const open: Wallet['open'] = (tab, limits) =>
      openClient(tab, { ...setup, limits: { retries: 0, ...limits } });
    const setOnline = (isOnline: boolean) => nodes.forEach((node) => (node.fault = isOnline ? null : 'down'));

    async function expectSound(tab: Tab, height = net.head().height) {
      setOnline(false);
      const offline = await open(tab);
      expect((await offline.getMany([], { allowStale: true })).head.height).toBe(height);
      await offline.close();
      setOnline(true);
      const client = await open(tab);
      await expectRightAnswers(client);
      await cache(tab, 'prune', { all: true });
      await expectExactAccounts(tab);
      await client.close();
      expect((await storedRecords(tab)).map(([key]) => key.split('/')[0])).toEqual(['head', 'ledger']);
      expect(await pageProblems(tab)).toEqual([]);
    }
    await use({ open, expectSound, setOnline });
  },
});

test('leaving the page in the middle of writes, of pruning and of an import', async ({ tab, wallet }) => {
  test.slow();
  await test.step('writes', async () => {
    await wallet.open(tab);
    await leaveDuring(tab, 'prefetch', EVERYTHING, 'put', 300);
    expect(await keysUnder(tab, 'subtree/')).not.toEqual([]);
    await wallet.expectSound(tab);
  });

  await wallet.open(tab);
  await cache(tab, 'prefetch', EVERYTHING);
  const total = (await keysUnder(tab, 'subtree/')).length;
  const snapshot = await tab.evaluate(async ({ load, state }) => {
    const stream = (await load('merklight/cache')).exportSnapshot(state.clients.at(-1).client);
    return new Uint8Array(await new Response(stream).arrayBuffer());
  });
  for (const [name, argument, method] of [
    ['prune', { all: true }, 'delete'],
    ['importSnapshot', snapshot, 'put'],
  ] as const) {
    await test.step(name, async () => {
      await leaveDuring(tab, name, argument, method, total);
      const left = (await keysUnder(tab, 'subtree/')).length;
      expect(left).toBeGreaterThan(0);
      expect(left).toBeLessThan(total);
      await wallet.open(tab);
      await expectExactAccounts(tab);
      await wallet.expectSound(tab);
      await wallet.open(tab);
    });
  }
});

test('a disk that fills up keeps the head and the records that it had', async ({ tab, net, wallet }) => {
  const client = await wallet.open(tab);
  const { head } = await cache(tab, 'prefetch', { keys: [keyOf(7)] });
  const before = await storedRecords(tab);
  await tab.evaluate(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (...args) {
      put.apply(this, args);
      throw new DOMException('The quota has been exceeded.', 'QuotaExceededError');
    };
  });
  await expect(cache(tab, 'prefetch', { keys: [keyOf(1500)] })).rejects.toMatchObject({ code: 'STORAGE' });
  net.commit({ state: [['01', '01']] });
  expect((await client.sync()).height).toBe(head.height + 1n);
  await expectRightAnswers(client);
  await tab.reload();
  expect(await storedRecords(tab)).toEqual(before);
  await wallet.expectSound(tab, head.height);
});

test('deleted or damaged records, the accounts included', async ({ tab, wallet }) => {
  const flip = (value: Uint8Array) => value.with(value.length >> 1, value[value.length >> 1] ^ 1);
  const mishaps: Record<string, (key: string, value: Uint8Array, i: number) => Uint8Array | null> = {
    'no ledger': (key, value) => (key === 'ledger' ? null : value),
    'damaged counts': (key, value) => (key.startsWith('ref/') ? flip(value) : value),
    'no subtrees': (key, value) => (key.startsWith('subtree/') ? null : value),
    'some of each': (_, value, i) => [null, flip(value), value][i % 3],
  };
  for (const [name, mishap] of Object.entries(mishaps)) {
    await test.step(name, async () => {
      const client = await wallet.open(tab);
      await expectRightAnswers(client);
      await client.close();
      const records = (await storedRecords(tab)).filter(isCache);
      await storedRecords(
        tab,
        records.map(([key, value], i) => [key, mishap(key, value, i)]),
      );
      await wallet.expectSound(tab);
    });
  }

  await test.step('a damaged head is not believed', async () => {
    const [[key, value]] = await storedRecords(tab);
    await storedRecords(tab, [[key, flip(value)]]);
    wallet.setOnline(false);
    const client = await wallet.open(tab);
    await expect(client.getMany([], { allowStale: true })).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  });
});

test('the database is deleted from another tab', async ({ tab, net, wallet }) => {
  const client = await wallet.open(tab);
  await cache(tab, 'prefetch', { keys: [keyOf(7)] });
  const other = await tab.newTab();
  await other.evaluate(
    () =>
      new Promise((resolve, reject) => {
        const request = indexedDB.deleteDatabase('merklight');
        request.onsuccess = () => resolve(null);
        request.onerror = () => reject(request.error);
      }),
  );
  expect(await storedRecords(other)).toEqual([]);
  await expectRightAnswers(client);
  net.commit({ state: [['01', '01']] });
  await client.sync();
  await expectExactAccounts(tab);
  await client.close();
  await wallet.expectSound(other);
});

test('two tabs write and prune at once, under one cap', async ({ tab, net, wallet }) => {
  const limits = { maxStoreBytes: 60_000, keepRecent: 2 };
  const tabs = [tab, await tab.newTab()];
  const clients = [await wallet.open(tabs[0], limits), await wallet.open(tabs[1], limits)];
  for (let round = 0; round < 4; round++) {
    net.commit({ state: [['01', valueOf(round)]] });
    // Started and collected apart, because one driver runs one script at a time.
    for (const [i, each] of tabs.entries()) {
      const keys = Array.from({ length: 12 }, (_, k) => keyOf(k * 160 + round * 20 + i));
      await each.evaluate(
        async ({ load, state }, { keys, all }) => {
          const { prune } = await load('merklight/cache');
          const { client } = state.clients[0];
          state.work = client.sync().then(async () => {
            const { values } = await client.getMany(['01', ...keys]);
            await prune(client, { all });
            return values;
          });
        },
        { keys, all: round === 1 && i === 1 },
      );
    }
    for (const [i, each] of tabs.entries()) {
      const values = Array.from({ length: 12 }, (_, k) => valueOf(k * 160 + round * 20 + i));
      expect(await each.evaluate(({ state }) => state.work)).toEqual([valueOf(round), ...values]);
    }
    expect((await cache(tab, 'cacheUsage')).bytes).toBeLessThanOrEqual(limits.maxStoreBytes);
  }
  await clients[1].close();
  await expectExactAccounts(tab);
  await clients[0].close();
  expect(await pageProblems(tabs[1])).toEqual([]);
  await wallet.expectSound(tab);
});
