import { describe, expect, it, vi } from 'vitest';
import { createClient } from '../../../src/index.js';
import { codeOf, connect, devnet, drain, entries, following, hex, keyAt, valueAt } from './harness.js';

describe('reads', () => {
  it('tell a value, an empty value and an absence apart', async () => {
    const net = devnet({ state: Object.entries({ '': '01', ab: '', abcd: '02' }) });
    const client = connect(net);
    expect(client.stats().requests).toBe(0);
    expect(await client.get('0xABCD')).toEqual({
      value: Uint8Array.of(2),
      head: { ...net.head(), trust: 'pinned' },
    });
    const { values } = await client.getMany(['ab', '', 'ac', Uint8Array.of(0xab), 'abcd00']);
    expect(values.map(hex)).toEqual(['', '01', null, '', null]);
    expect((await client.getMany([])).values).toEqual([]);
  });

  it('are safe from a caller that changes the bytes', async () => {
    const client = connect(devnet({ state: [['aa', '01']] }));
    const key = Uint8Array.of(0xaa);
    const pending = client.get(key);
    key.fill(0);
    const { value, head } = await pending;
    expect(hex(value)).toBe('01');
    [value!, head.root, (await client.sync()).root].forEach((bytes) => bytes.fill(9));
    for await (const entry of client.range()) [entry.key, entry.value].forEach((bytes) => bytes.fill(9));
    expect(await client.read('aa')).toBe('01');
    expect(client.stats().requests).toBe(1);
  });

  it('merge equal requests, and outlive the caller that started them', async () => {
    const net = devnet({ state: entries(50) });
    const first = new AbortController();
    const client = connect(net, {
      fetch: (...request) => (first.abort(new Error('gone')), net.fetch(...request)),
    });
    const gone = expect(client.get(keyAt(1), { signal: first.signal })).rejects.toThrow('gone');
    const values = await Promise.all(Array.from({ length: 20 }, () => client.read(keyAt(1))));
    await gone;
    expect(new Set(values)).toEqual(new Set([valueAt(1)]));
    expect(client.stats().requests).toBe(1);
  });

  it('ask for many keys in few requests, and count what they did', async () => {
    const state = entries(200);
    const client = connect(devnet({ state }));
    const { values } = await client.getMany(state.map(([key]) => key));
    expect(values.map(hex)).toEqual(state.map(([, value]) => value));
    await client.get(keyAt(0));
    const endpoints = [{ health: 'ok', requests: 4, failures: 0 }];
    expect(client.stats()).toMatchObject({ requests: 4, cacheMisses: 200, cacheHits: 1, endpoints });
    expect(client.stats().bytesReceived).toBeGreaterThan(200 * 7);
  });

  it('stay at one root under at(), and in a range that has begun', async () => {
    const net = devnet({ state: entries(200) });
    const client = connect(net, { trust: following(net), limits: { refreshMs: 0 } });
    const range = client.range();
    await range.next();
    const old = await client.sync();
    net.commit({ state: entries(200).map(([key]) => [key, null] as const) });
    expect(await client.read(keyAt(1))).toBeNull();
    expect(await drain(range)).toHaveLength(199);
    expect(await client.at(old).get(keyAt(1))).toEqual({ value: Uint8Array.of(0, 0, 1), head: old });
    expect(await codeOf(client.at(old.height).get('aa'))).toBe('UNSUPPORTED');
  });

  it('name a pruned height, and do not take it for fraud', async () => {
    const net = devnet({ state: entries(5), keepVersions: 1 });
    const client = connect(net, { limits: { retries: 0 } });
    net.commit({ state: [['aa', '01']] });
    expect(await codeOf(client.get('aa'))).toBe('PRUNED');
    expect(client.stats().endpoints[0]!.health).not.toBe('set-aside');
  });

  it('move a stale range to a newer head when its own is pruned, until an entry is out', async () => {
    const net = devnet({ state: entries(200), keepVersions: 1 });
    const client = connect(net, { trust: following(net), limits: { retries: 0, refreshMs: 600_000 } });
    await client.sync();
    net.commit({ state: [['00', '01']] });
    expect(await codeOf(drain(client.range()))).toBe('PRUNED');
    const range = client.range({ allowStale: true });
    expect((await range.next()).value).toEqual({ key: Uint8Array.of(0), value: Uint8Array.of(1) });
    net.commit({ state: [['ff', '01']] });
    expect(await codeOf(drain(range))).toBe('PRUNED');
  });

  it('refuse bad input before any request', async () => {
    const net = devnet({ state: entries(5) });
    const client = connect(net);
    const calls = [
      () => client.get('xyz'),
      () => client.get(5 as never),
      () => client.get('aa', { signal: new AbortController() as never }),
      () => client.getMany('aa' as never),
      () => drain(client.range({ limit: -1 })),
      () => drain(client.range({ signal: 'stop' as never })),
      () => drain(client.watch('aa' as never)),
      () => client.sync({ signal: {} as never }),
      () => client.at(-1),
      () => client.at(null as never),
      () => client.at({ root: 'aa' }),
      () => client.on('head' as never, () => {}),
      () => createClient({} as never),
      () => connect(net, { limits: { timeout: 1 } as never }),
    ];
    for (const call of calls) expect(await codeOf((async () => call())()), `${call}`).toBe('INVALID_INPUT');
    expect(client.stats().requests).toBe(0);
  });
});

describe('watch', () => {
  const watching = () => {
    const net = devnet({ state: [['aa', '01']] });
    const endpoint = net.endpoint();
    const limits = { refreshMs: 0, retries: 0 };
    return { net, endpoint, client: connect(net, { endpoints: [endpoint], trust: following(net), limits }) };
  };

  it('gives the values, then only changes, across an outage, until close()', async () => {
    const { net, endpoint, client } = watching();
    const updates = client.watch(['aa', 'bb']);
    const next = async () => {
      const { key, value } = (await updates.next()).value!;
      return [hex(key), hex(value)];
    };
    expect(await next()).toEqual(['aa', '01']);
    expect(await next()).toEqual(['bb', null]);
    net.commit({ state: Object.entries({ bb: '', cc: '03' }) });
    expect(await next()).toEqual(['bb', '']);

    endpoint.fault = 'down';
    net.commit({ state: [['aa', null]] });
    const pending = next();
    await expect.poll(() => client.stats().endpoints[0]!.failures, { timeout: 30_000 }).toBeGreaterThan(0);
    endpoint.fault = null;
    expect(await pending).toEqual(['aa', null]);
    const last = updates.next();
    await client.close();
    expect((await last).done).toBe(true);
  });

  it('gives nothing more once it is aborted or closed', async () => {
    const { client } = watching();
    const stop = new AbortController();
    const aborted = client.watch(['aa', 'bb'], { signal: stop.signal });
    const closed = client.watch(['aa', 'bb']);
    await Promise.all([aborted.next(), closed.next()]);
    stop.abort(new Error('enough'));
    await expect(aborted.next()).rejects.toThrow('enough');
    await client.close();
    expect((await closed.next()).done).toBe(true);
  });

  it('ends after the first values under a pinned root', async () => {
    expect(await drain(connect(devnet({ state: [['aa', '01']] })).watch(['aa']))).toEqual([['aa', '01']]);
  });
});

describe('status, abort and close', () => {
  it('tells listeners until they leave, and survives one that throws', async () => {
    const client = connect(devnet());
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    const leave = client.on('status', () => {
      throw new Error('bug');
    });
    const head = await client.sync();
    expect(client.events).toEqual([{ type: 'syncing' }, { type: 'ready', head }]);
    leave();
    await client.sync();
    expect(logged).toHaveBeenCalledTimes(2);
    logged.mockRestore();
  });

  it('cancels the request of an aborted read, and blames no endpoint', async () => {
    const net = devnet({ state: entries(5) });
    const endpoint = net.endpoint({ fault: 'slow' });
    const stop = new AbortController();
    let sent: AbortSignal | null | undefined;
    const client = connect(net, {
      endpoints: [endpoint],
      fetch(url, init) {
        sent = init?.signal;
        setTimeout(() => stop.abort(new Error('enough')));
        return net.fetch(url, init);
      },
    });
    await expect(client.get(keyAt(1), { signal: stop.signal })).rejects.toThrow('enough');
    await expect.poll(() => sent?.aborted).toBe(true);
    endpoint.fault = null;
    expect(await client.read(keyAt(1))).toBe(valueAt(1));
    expect(client.stats().endpoints[0]!.failures).toBe(0);
  });

  it('fails pending and later calls with CLOSED', async () => {
    const net = devnet({ state: entries(5) });
    const endpoint = net.endpoint({ fault: 'slow' });
    const client = connect(net, { endpoints: [endpoint] });
    const calls = () =>
      [client.get('aa'), drain(client.range()), client.at(net.head()).get('bb')].map(codeOf);
    const pending = calls();
    await expect.poll(() => endpoint.requests, { timeout: 30_000 }).toBe(3);
    await Promise.all([client.close(), client.close()]);
    const later = [...calls(), codeOf(client.sync()), codeOf(drain(client.watch(['aa'])))];
    expect(await Promise.all([...pending, ...later])).toEqual(Array(8).fill('CLOSED'));
  });
});
