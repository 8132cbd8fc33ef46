import { describe, expect, it } from 'vitest';
import { quorum } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { codeOf, connect, devnet, drain, entries, hex, sorted } from '../client/harness.js';

describe.each([false, true])('a range with reverse: %s', (reverse) => {
  const inOrder = (state: [string, string][]) => (reverse ? sorted(state).reverse() : sorted(state));

  it('pages through a large tree in few requests', async () => {
    const state = entries(2500);
    const client = connect(devnet({ state }));
    expect(await drain(client.range({ reverse, limit: 3 }))).toEqual(inOrder(state).slice(0, 3));
    expect(client.stats().bytesReceived).toBeLessThan(10_000);
    expect(await drain(client.range({ reverse }))).toEqual(inOrder(state));
    const { requests } = client.stats();
    expect(requests).toBeLessThan(25);
    expect(await drain(client.range({ reverse }))).toEqual(inOrder(state));
    expect(client.stats().requests).toBe(requests);
  });

  it('asks for less when honest replies are too long', async () => {
    const state = entries(40).map(([key]): [string, string] => [key, key.repeat(500)]);
    const open = () => connect(devnet({ state }), { limits: { maxResponseBytes: 12_000 } });
    expect(await drain(open().range({ reverse }))).toEqual(inOrder(state));
    const { values } = await open().getMany(state.map(([key]) => key));
    expect(values.map(hex)).toEqual(state.map(([, value]) => value));
  });

  it('walks keys that nest deeply or end in long runs of ones', async () => {
    const state = Array.from({ length: 100 }, (_, i): [string, string] => ['ff'.repeat(i), '01']);
    expect(await drain(connect(devnet({ state })).range({ reverse }))).toEqual(inOrder(state));
  });
});

it('keeps consensus, runtime and IO trees apart in one store', async () => {
  const net = devnet();
  net.commit({ state: [['aa', '01']], runtimeState: [['aa', '02']], runtimeIo: [['aa', '03']] });
  const shared = { store: memoryStore(), endpoints: [net.endpoint()], trust: quorum({ threshold: 1 }) };
  const id = net.runtimeId;
  const trees = [
    [undefined, '01', net.head().root],
    [{ id }, '02', net.runtimeHead().root],
    [{ id, tree: 'io' }, '03', net.runtimeHead().ioRoot],
  ] as const;
  for (const [runtime, value, root] of trees) {
    const client = connect(net, { ...shared, runtime, chainContext: net.chainContext });
    expect(await drain(client.range())).toEqual([['aa', value]]);
    expect((await client.sync()).root).toEqual(root);
    await client.close();
  }
});

it('refuses the head of another chain', async () => {
  const client = connect(devnet(), { trust: quorum({ threshold: 1 }), chainContext: '11'.repeat(32) });
  expect(await codeOf(client.sync())).toBe('UNAVAILABLE');
  await expect(client.sync()).rejects.toThrow('another chain');
});
