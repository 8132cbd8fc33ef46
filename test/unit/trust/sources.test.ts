import { describe, expect, it } from 'vitest';
import { pinned } from '../../../src/index.js';
import { codeOf, connect, devnet, failure, following, hex } from '../client/harness.js';

describe('pinned', () => {
  it('neither moves nor ages', async () => {
    const net = devnet({ state: [['aa', '01']] });
    const { root, height, time } = net.head();
    const trust = pinned({ root: `0x${hex(root)}`, height: String(height), time });
    const client = connect(net, { trust, now: () => time + 1e12 });
    net.commit({ state: [['aa', '02']] });
    expect(await client.sync()).toEqual({ root, height, time, trust: 'pinned' });
    expect(hex((await client.at(height).get('aa')).value)).toBe('01');
  });

  it('names a root that is not one', async () => {
    expect(() => pinned({} as never)).toThrow('needs a root');
    expect(await codeOf(connect(devnet(), { trust: pinned({ root: 'abcd' }) }).get('aa'))).toBe(
      'INVALID_INPUT',
    );
  });
});

describe('a source of the user’s own', () => {
  it('is asked once for many reads, and again after refreshMs', async () => {
    const net = devnet({ state: [['aa', '01']] });
    let time = Date.now();
    const client = connect(net, { trust: following(net), now: () => time, limits: { refreshMs: 1000 } });
    await Promise.all([client.get('aa'), client.get('bb'), client.sync()]);
    net.commit({ state: [['aa', '02']] });
    expect(await client.read('aa')).toBe('01');
    expect(client.events.map(({ type }) => type)).toEqual(['syncing', 'ready']);
    time += 1000;
    expect(await client.get('aa')).toMatchObject({ value: Uint8Array.of(2), head: { trust: 'own' } });
  });

  it('cannot take the client back, or sideways', async () => {
    const net = devnet({ state: [['aa', '01']] });
    const old = net.head();
    let head = net.commit({ state: [['aa', '02']] });
    const client = connect(net, { trust: { name: 'own', latest: () => head } });
    const newest = await client.sync();
    head = old;
    expect(await client.sync()).toEqual(newest);
    head = { ...old, height: newest.height };
    const { code, details } = await failure(client.sync());
    expect([code, details.evidence]).toMatchObject(['FORK_DETECTED', [newest, head]]);
    expect(await codeOf(client.get('aa'))).toBe('FORK_DETECTED');
  });

  it('cannot hide a fork behind an outage', async () => {
    const net = devnet({ state: [['aa', '01']] });
    net.commit();
    let latest = () => net.head();
    const client = connect(net, { trust: { name: 'own', latest: () => latest() } });
    await client.get('aa');
    latest = () => ({ ...net.head(), root: new Uint8Array(32) });
    expect(await codeOf(client.sync())).toBe('FORK_DETECTED');
    latest = () => {
      throw new Error('offline');
    };
    for (let i = 0; i < 2; i++) expect(await codeOf(client.get('aa'))).toBe('FORK_DETECTED');
    latest = () => net.head();
    expect(await client.read('aa')).toBe('01');
  });

  it.each([
    ['throws', () => Promise.reject(new Error('offline')), 'UNAVAILABLE'],
    ['hangs', () => new Promise(() => {}), 'UNAVAILABLE'],
    ['returns no head', () => undefined, 'INVALID_INPUT'],
  ])('gives a typed error when it %s', async (_, latest, code) => {
    const client = connect(devnet(), { trust: { name: 'own', latest } as never, limits: { deadlineMs: 10 } });
    expect(await codeOf(client.get('aa'))).toBe(code);
    expect(client.events.at(-1)).toMatchObject({ type: 'stalled', error: { code } });
  });
});
