import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { memoryStore, type Store } from '../../../src/store/index.js';
import { connect, devnet, drain, entries, following, keyAt, sorted, valueAt } from '../client/harness.js';

const state = entries(1000);

describe('a new client on the same store', () => {
  it.each([0, 1 << 24])(
    'makes no request for what was read with %i bytes of memory',
    async (maxMemoryBytes) => {
      const net = devnet({ state });
      const store = memoryStore();
      const session = async () => {
        const client = connect(net, { store, limits: { maxMemoryBytes } });
        const answers = [
          await client.read(keyAt(7)),
          await client.read('abcdef'),
          await client.getMany(state.slice(0, 70).map(([key]) => key)),
          await drain(client.range({ prefix: '40' })),
          await drain(client.range({ reverse: true, limit: 20 })),
        ];
        await client.close();
        return { answers, requests: client.stats().requests };
      };
      const { answers } = await session();
      expect(await session()).toEqual({ answers, requests: 0 });
    },
  );

  it('finds what two clients wrote side by side, in few trips', async () => {
    const net = devnet({ state });
    const store = memoryStore();
    const tabs = [connect(net, { store }), connect(net, { store })];
    await Promise.all(tabs.map((tab, i) => tab.get(keyAt(i))));
    await Promise.all(tabs.map((tab) => tab.close()));
    const client = connect(net, { store });
    expect(await client.read(keyAt(0))).toBe(valueAt(0));
    expect(client.stats().storeReads).toBeLessThanOrEqual(4);
    expect(await client.read(keyAt(1))).toBe(valueAt(1));
    expect(client.stats().requests).toBe(0);
  });
});

it.each([false, true])('fetches only what changed when the root moves (reload: %s)', async (reload) => {
  const net = devnet({ state });
  const store = memoryStore();
  const open = () => connect(net, { store, trust: following(net), limits: { refreshMs: 0 } });
  let client = open();
  await drain(client.range());
  net.commit({ state: [[keyAt(5), 'ffff']] });
  if (reload) client = await client.close().then(open);
  const before = client.stats().requests;
  expect(await client.read(keyAt(5))).toBe('ffff');
  const expected = sorted(new Map([...state, [keyAt(5), 'ffff']]));
  expect(await drain(client.range())).toEqual(expected);
  expect(client.stats().requests - before).toBe(1);

  client = await client.close().then(open);
  expect(await drain(client.range())).toEqual(expected);
  expect(client.stats().requests).toBe(0);
});

it('fetches only the part of a path that it lacks', async () => {
  const net = devnet({ state });
  const [[first], [neighbour]] = sorted(state) as [[string, string], [string, string]];
  const [warm, cold] = [connect(net), connect(net)];
  await warm.get(first);
  const before = warm.stats().bytesReceived;
  expect(await warm.read(neighbour)).toBe(await cold.read(neighbour));
  expect(warm.stats().bytesReceived - before).toBeLessThan(cold.stats().bytesReceived / 2);
});

it('takes damaged records for misses, and mends them', async () => {
  const small = entries(150);
  const net = devnet({ state: small });
  const scan = async (store: Store) => {
    const client = connect(net, { store });
    expect(await drain(client.range())).toEqual(sorted(small));
    await client.close();
    return client.stats().requests;
  };
  const whole = memoryStore();
  await scan(whole);
  const records = (await drain(whole.range())) as [string, string][];
  const subtrees = records.filter(([key]) => Buffer.from(key, 'hex').indexOf('subtree/') === 0);
  const damage = fc.constantFrom('flip', 'cut', 'swap');
  const property = fc.asyncProperty(fc.nat(), fc.nat(), damage, async (which, where, how) => {
    const [key, record] = subtrees[which % subtrees.length]!;
    let bytes = Buffer.from(record, 'hex');
    if (how === 'flip') bytes[where % bytes.length]! ^= 0x10;
    else if (how === 'cut') bytes = bytes.subarray(0, where % bytes.length);
    else bytes = Buffer.from(records.find(([other]) => other !== key)![1], 'hex');
    const store = memoryStore();
    await store.write([...records, [key, bytes]]);
    expect(await scan(store)).toBeGreaterThan(0);
    expect(await scan(store)).toBe(0);
  });
  await fc.assert(property, { numRuns: 20 });
});

it.each(['getMany', 'write'])('goes on from memory, and says so once, when %s fails', async (method) => {
  const store = Object.assign(memoryStore(), { [method]: () => Promise.reject(new Error('disk full')) });
  const client = connect(devnet({ state: entries(50) }), { store });
  for (const i of [1, 2, 1, 2]) expect(await client.read(keyAt(i))).toBe(valueAt(i));
  await client.close();
  expect(client.stats().requests).toBe(2);
  expect(client.events.filter(({ type }) => type === 'storage')).toMatchObject([
    { error: { code: 'STORAGE' } },
  ]);
});

it('keeps memory within its cap, and frees it on close()', async () => {
  const client = connect(devnet({ state }), { store: memoryStore(), limits: { maxMemoryBytes: 200_000 } });
  const sizes = [];
  for (const range = client.range(); !(await range.next()).done;) sizes.push(client.stats().memoryBytes);
  expect(sizes).toHaveLength(state.length);
  expect(Math.max(...sizes)).toBeGreaterThan(50_000);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(200_000);
  await client.close();
  expect(client.stats().memoryBytes).toBe(0);
});
