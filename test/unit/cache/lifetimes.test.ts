import { sha256 } from '@noble/hashes/sha2.js';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { cacheUsage, prune, release, retain } from '../../../src/cache/index.js';
import { Ledger } from '../../../src/cache/ledger.js';
import { ProofCache } from '../../../src/cache/proof-cache.js';
import { SubtreeCache } from '../../../src/cache/subtree-cache.js';
import { Walk } from '../../../src/cache/walk.js';
import { toBinaryText, utf8 } from '../../../src/common/bytes.js';
import { iden3Devnet } from '../../../src/devnet/iden3/index.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { GuardedStore } from '../../../src/store/guarded-store.js';
import { type Store, memoryStore } from '../../../src/store/index.js';
import { getCode, getStorage } from '../../../src/systems/ethereum/index.js';
import { iden3 } from '../../../src/systems/iden3/index.js';
import { codeOf, connect, devnet, drain, entries, following, keyAt, sorted } from '../client/harness.js';
import { ALICE, TOKEN, setUp } from '../ethereum/client-setup.js';

/** The cache's part of a store, measured with no help from the ledger. */
async function contents(store: Store) {
  const keys: string[] = [];
  let bytes = 0;
  for await (const { key, value } of store.range()) {
    if (/^(head|trust)\//.test(toBinaryText(key))) continue;
    keys.push(toBinaryText(key));
    bytes += key.length + value.length;
  }
  return { keys, bytes };
}

/** With no sweep, which would hide a wrong count. */
async function expectEmptied(client, store: Store) {
  expect((await cacheUsage(client)).bytes).toBe((await contents(store)).bytes);
  const ledger = ledgerOn(store, { maxStoreBytes: 0 });
  store.range = () => {
    throw new Error('No sweep should be needed.');
  };
  while (await ledger.tidy());
  store.range = ranges.get(store)!;
  expect((await contents(store)).keys).toEqual(['ledger']);
}

const ranges = new WeakMap<Store, Store['range']>();
function newStore() {
  const store = memoryStore();
  ranges.set(store, store.range);
  return store;
}

function ledgerOn(store: Store, policy = {}) {
  const defaults = { chain: 'test', maxStoreBytes: Infinity, keepRecent: Infinity, keepEvery: 0 };
  const guarded = new GuardedStore(store, (error) => expect.fail(error.message));
  return new Ledger(guarded, { ...defaults, ...policy });
}

const heights = async (client) => (await cacheUsage(client)).roots.map(({ height }) => Number(height));
const headAt = (i: number) => ({ root: sha256(utf8(`${i}`)), height: BigInt(i), trust: 'test' });

function oasisOn(limits = {}, count = 200) {
  const state = entries(count);
  const net = devnet({ state });
  const store = newStore();
  const open = (own = limits) =>
    connect(net, { store, trust: following(net), limits: { refreshMs: 0, ...own } });
  const step = async (client, i: number) => {
    net.commit({ state: [[keyAt(i), 'ffff']] });
    expect(await client.read(keyAt(i))).toBe('ffff');
  };
  return { state, net, store, open, step, client: open() };
}

describe('roots', () => {
  it('stay if recent, first in their span, or retained', async () => {
    const { client, step, store } = oasisOn({ keepRecent: 3, keepEvery: 10 });
    const all: number[] = [];
    let kept;
    for (let i = 0; i < 25; i++) {
      await step(client, i);
      all.push(Number((await client.sync()).height));
      if (i === 4) kept = await retain(client);
    }
    const byPolicy = all.filter((height, i) => i === 0 || height % 10 === 0 || i >= 22);
    expect(await heights(client)).toEqual(all.filter((height, i) => i === 4 || byPolicy.includes(height)));
    await release(client, kept);
    await prune(client);
    expect(await heights(client)).toEqual(byPolicy);
    await expectEmptied(client, store);
  });

  it('take over the subtrees that they share with a dropped one', async () => {
    const { client, step, open, store } = oasisOn({ keepRecent: 1 }, 1000);
    await drain(client.range());
    await step(client, 1);
    const expected = await drain(client.range());
    expect(await heights(client)).toHaveLength(1);
    const reloaded = open();
    expect(await drain(reloaded.range())).toEqual(expected);
    expect(reloaded.stats().requests).toBe(0);
    await expectEmptied(reloaded, store);
  });

  it('order by use where there are no heights, and leave other chains alone', async () => {
    const store = newStore();
    const [other, ledger] = [ledgerOn(store, { chain: 'other' }), ledgerOn(store, { keepRecent: 2 })];
    other.claim({ root: 'x', height: '0', top: 'x' });
    await other.flush();
    for (const root of 'abac') {
      ledger.claim({ root, height: '0', top: root });
      await ledger.flush();
    }
    expect([await ledger.tops(), await other.tops()]).toEqual([['c', 'a'], ['x']]);
  });

  it('go when they lose a reorganisation, with their storage, code and hints', async () => {
    const { net, open } = setUp();
    const store = newStore();
    const client = open({ store, trust: { name: 'own', latest: () => ({ hash: net.head().hash }) } });
    net.commit({ accounts: { [ALICE]: { balance: 6n } } });
    await Promise.all([getStorage(client, TOKEN, 1n), getCode(client, TOKEN)]);
    const { root, height } = net.reorg(1, { accounts: { [ALICE]: { balance: 7n } } });
    await client.sync();
    expect((await cacheUsage(client)).roots).toEqual([{ root, height, retained: false }]);
    expect((await contents(store)).keys.filter((key) => key.startsWith('subtree/'))).toEqual([]);
    await Promise.all([getStorage(client, TOKEN, 1n), getCode(client, TOKEN)]);
    await expectEmptied(client, store);
  });

  it('own an iden3 tree', async () => {
    const net = await iden3Devnet({
      claims: Array.from({ length: 20 }, (_, i): [bigint, bigint] => [BigInt(i * 64), 1n]),
    });
    onTestFinished(net.close);
    const store = newStore();
    const system = iden3({ endpoints: [net.endpoint().url], fetch: net.fetch, tree: 'claims' });
    const client = createClient({
      system,
      trust: pinned({ root: net.state() }),
      engine: inlineEngine(),
      store,
    });
    onTestFinished(client.close);
    expect((await client.getMany([0n, 64n, 5n])).values).toEqual([1n, 1n, null]);
    expect((await cacheUsage(client)).roots).toHaveLength(1);
    await expectEmptied(client, store);
  });
});

describe('the cap', () => {
  it('holds over 10,000 roots, and nothing is left after them', { timeout: 120_000 }, async () => {
    const store = newStore();
    const maxStoreBytes = 300_000;
    const ledger = ledgerOn(store, { maxStoreBytes });
    const cache = new SubtreeCache(
      { name: 't', levels: 1, hash: async () => [], children: () => [] },
      ledger,
      1 << 16,
    );
    const node = (id: string, ...children: string[]) =>
      [id, { id, body: new Uint8Array(4000), children }] as const;
    const sizes = new Map<string, number>();
    let [size, most] = [0, 0];
    const { write } = store;
    store.write = (changes) => {
      for (const [key, value] of changes as [Uint8Array, Uint8Array | null][]) {
        const bytes = value ? key.length + value.length : 0;
        size += bytes - (sizes.get(toBinaryText(key)) ?? 0);
        sizes.set(toBinaryText(key), bytes);
      }
      most = Math.max(most, size);
      return write(changes);
    };
    for (let i = 1; i <= 10_000; i++) {
      const walk = new Walk(cache, `top ${i}`, headAt(i));
      await walk.graft(walk.root, new Map([node(`top ${i}`, `shared ${i >> 3}`), node(`shared ${i >> 3}`)]));
      if (i % 100 === 0) await ledger.flush();
    }
    expect(most).toBeLessThanOrEqual(maxStoreBytes);
    expect(size).toBeGreaterThan(maxStoreBytes / 2);
    expect((await contents(store)).keys).toContain('subtree/t/top 10000');
    await ledger.change((book) => book.drop(book.state.roots));
    while (await ledger.tidy());
    expect((await contents(store)).keys).toEqual(['ledger']);
  });

  it('trims the only root, and keeps its newest proofs', async () => {
    const store = newStore();
    const ledger = ledgerOn(store, { maxStoreBytes: 200_000 });
    const cache = new ProofCache('p', ledger, 0);
    const head = headAt(1);
    const ids = Array.from({ length: 1000 }, (_, i) => cache.idOf(head.root, utf8(`${i}`)));
    for (const id of ids) await cache.keep(id, new Uint8Array(100), head);
    await ledger.flush();
    expect((await contents(store)).bytes).toBeLessThanOrEqual(200_000);
    expect((await cache.find([ids[0]!, ids[900]!, ids[999]!])).map(Boolean)).toEqual([false, true, true]);
  });

  it('stops writing rather than touch a retained root', async () => {
    const { client, open, step, store, state } = oasisOn({ maxStoreBytes: 60_000 }, 1000);
    const head = await retain(client);
    await client.get(keyAt(3));
    await cacheUsage(client);
    expect(await drain(client.range())).toEqual(sorted(state));
    await step(client, 1);
    await prune(client, { all: true });
    expect((await contents(store)).bytes).toBeLessThanOrEqual(60_000);
    const reloaded = open();
    await reloaded.at(head).get(keyAt(3));
    expect(reloaded.stats().requests).toBe(0);
  });
});

it('mends bookkeeping that is damaged or deleted', async () => {
  const { client, step, store: whole, net } = oasisOn({}, 100);
  await drain(client.range());
  await step(client, 1);
  const expected = await drain(client.range());
  await client.close();
  const records = (await drain(whole.range())) as [string, string][];
  const books = records.filter(([key]) => /^(ref\/|ledger)/.test(Buffer.from(key, 'hex').toString()));
  const damage = fc.array(fc.tuple(fc.oneof(fc.constant(0), fc.nat()), fc.constantFrom(null, '01ff')), {
    minLength: 1,
  });
  const property = fc.asyncProperty(damage, async (faults) => {
    const store = newStore();
    await store.write([
      ...records,
      ...faults.map(([i, value]) => [books[i % books.length]![0], value] as const),
    ]);
    const reader = connect(net, { store });
    expect(await drain(reader.range())).toEqual(expected);
    await prune(reader, { all: true });
    expect(await contents(store)).toEqual({ keys: ['ledger'], bytes: (await cacheUsage(reader)).bytes });
  });
  await fc.assert(property, { numRuns: 15 });
});

it('rebuilds a lost ledger with its retained roots', async () => {
  const { client, store } = oasisOn();
  await retain(client);
  await client.get(keyAt(1));
  const usage = await cacheUsage(client);
  await store.write([[utf8('ledger'), null]]);
  expect(await cacheUsage(client)).toEqual({ roots: usage.roots, bytes: (await contents(store)).bytes });
  expect((await contents(store)).keys.some((key) => key.startsWith('subtree/'))).toBe(true);
});

it('names what it cannot do', async () => {
  const { client, net, open } = oasisOn();
  expect(await codeOf(retain(connect(net)))).toBe('UNSUPPORTED');
  expect(await codeOf(retain(open({ maxStoreBytes: 100 })))).toBe('LIMIT_EXCEEDED');
  expect(await codeOf(release(client, undefined as never))).toBe('INVALID_INPUT');
  const store = Object.assign(memoryStore(), { write: () => Promise.reject(new Error('disk full')) });
  expect(await codeOf(retain(connect(net, { store })))).toBe('STORAGE');
  await client.close();
  expect(await codeOf(prune(client))).toBe('CLOSED');
});
