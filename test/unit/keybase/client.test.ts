import { describe, expect, test } from 'vitest';
import { pinned, quorum } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { keybase } from '../../../src/systems/keybase/index.js';
import { codeOf, connect, devnet, failure, grow, hex, keyAt } from './client-support.js';

describe('reads', () => {
  test.each([undefined, { bitsPerLevel: 4, maxValuesPerLeaf: 3 }])(
    'values and absences with %o',
    async (config) => {
      const net = devnet({ config });
      const head = grow(net, 4);
      const read = await connect(net, { config }).getMany([keyAt(1), keyAt(3), keyAt(2)]);
      expect(read.values.map(hex)).toEqual(['05', null, 'aa']);
      expect(read.head).toEqual({ ...head, trust: 'skipPointers' });
    },
  );

  test.each(['wrong-value', 'false-absence', 'old-root', 'garbage', 'down'])(
    '%s is refused, then failed over',
    async (fault) => {
      const net = devnet();
      const trust = pinned(grow(net, 2));
      const bad = net.endpoint({ fault });
      expect(await codeOf(connect(net, { trust, endpoints: [bad] }).get(keyAt(1)))).toBe(
        fault === 'down' ? 'UNAVAILABLE' : 'INVALID_PROOF',
      );
      expect(hex((await connect(net, { trust, endpoints: [bad, net.endpoint()] }).get(keyAt(1))).value)).toBe(
        '03',
      );
    },
  );

  test('a quorum works, and a root without a height does while it is the newest', async () => {
    const net = devnet();
    const { root } = grow(net, 300);
    const endpoints = [net.endpoint(), net.endpoint()];
    expect((await connect(net, { trust: quorum({ threshold: 2 }), endpoints }).sync()).height).toBe(301n);
    const client = connect(net, { trust: pinned({ root }) });
    expect(hex((await client.get(keyAt(2))).value)).toBe('aa');
    grow(net, 1);
    expect(await codeOf(client.get(keyAt(1)))).toBe('PRUNED');
  });

  test('bad input is named', async () => {
    expect(() => keybase({})).toThrow(/endpoints/);
    expect(() => keybase({ calls: { root() {} } })).toThrow(/root, lookup and extension/);
    expect((await failure(connect(devnet()).get('00'))).message).toMatch(/16 bytes/);
  });
});

describe('the proof cache', () => {
  test('merges requests, and gives each caller its own value', async () => {
    const net = devnet();
    const client = connect(net, { trust: pinned(net.head()) });
    const [a, b] = await Promise.all([client.get(keyAt(2)), client.get(keyAt(2))]);
    a.value.fill(0);
    expect([hex(b.value), hex((await client.get(keyAt(2))).value)]).toEqual(['aa', 'aa']);
    expect(client.stats()).toMatchObject({ requests: 1, cacheHits: 1 });
  });

  test('stays within its memory', async () => {
    const net = devnet();
    const client = connect(net, { limits: { maxMemoryBytes: 3000 } });
    await client.getMany(Array.from({ length: 40 }, (_, i) => keyAt(i)));
    expect(client.stats().memoryBytes).toBeGreaterThan(0);
    expect(client.stats().memoryBytes).toBeLessThanOrEqual(3000);
  });

  test('answers after a reload, and replaces a record that fails', async () => {
    const [net, store] = [devnet(), memoryStore()];
    const requestsOfVisit = async () => {
      const client = connect(net, { store, trust: pinned(net.head()) });
      expect((await client.getMany([keyAt(1), keyAt(2)])).values.map(hex)).toEqual(['01', 'aa']);
      await client.close();
      return client.stats().requests;
    };
    expect([await requestsOfVisit(), await requestsOfVisit()]).toEqual([2, 0]);
    const records = [];
    for await (const entry of store.range({ prefix: Buffer.from(`proof/keybase/${hex(net.head().root)}/`) }))
      records.push(entry);
    await store.write([[records[0].key, records[1].value]]);
    expect([await requestsOfVisit(), await requestsOfVisit()]).toEqual([1, 0]);
  });
});

describe('a user’s own calls', () => {
  function callsTo(net) {
    const { url } = net.endpoint();
    const get = async (path) => new Uint8Array(await (await net.fetch(url + path)).arrayBuffer());
    return {
      root: (seqno) => ({ seqno: net.head(seqno).height, root: hex(net.head(seqno).root) }),
      lookup: async (seqno, key) => hex(await get(`/lookup/${seqno}/${hex(key)}`)),
      extension: (from, to) => get(`/extension/${from}/${to}`),
    };
  }

  test('are followed, read and retried', async () => {
    const net = devnet();
    grow(net, 20);
    const calls = callsTo(net);
    let tries = 0;
    const lookup = (seqno, key) => (tries++ ? calls.lookup(seqno, key) : Promise.reject(new Error('busy')));
    const client = connect(net, { calls: { ...calls, lookup }, limits: { retries: 1 } });
    expect(hex((await client.get(keyAt(1))).value)).toBe('15');
    expect(hex((await client.at(7).get(keyAt(1))).value)).toBe('07');
  });

  test.each([
    ['PRUNED', () => null],
    ['UNAVAILABLE', () => undefined],
    ['UNAVAILABLE', () => new Promise(() => undefined)],
    ['INVALID_PROOF', () => '92c0c0'],
    ['LIMIT_EXCEEDED', () => '00'.repeat(2000)],
  ])('end in %s for %s', async (code, lookup) => {
    const net = devnet();
    const limits = { requestTimeoutMs: 500, maxResponseBytes: 1000 };
    const client = connect(net, { calls: { ...callsTo(net), lookup }, trust: pinned(net.head()), limits });
    expect(await failure(client.get(keyAt(1)))).toMatchObject({ code, details: { endpoint: 'calls #1' } });
  });
});
