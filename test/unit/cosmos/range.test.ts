import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { pinned } from '../../../src/index.js';
import type { Fetch } from '../../../src/rpc/endpoint.js';
import { memoryStore } from '../../../src/store/index.js';
import '../../support/seed.js';
import { collect, connect, devnet, editing } from './client-setup.js';

const KEYS = Array.from({ length: 50 }, (_, i) => `07${(i + 16).toString(16)}`);
const RANGE = { store: 'staking', prefix: '07' };
const holding = (keys: string[]) => devnet({ state: { staking: keys.map((key) => [key, '01']) } });
const keysOf = async (range: AsyncIterable<{ key: Uint8Array }>) =>
  (await collect(range)).map(({ key }) => toHex(key));

describe('Cosmos ranges', () => {
  it('agree with a sorted list, in both directions', { timeout: 60_000 }, async () => {
    const key = fc
      .array(fc.constantFrom('00', '01', 'ff', 'ff'.repeat(17)), { minLength: 1, maxLength: 3 })
      .map((parts) => parts.join(''));
    const keys = [...new Set(fc.sample(key, { numRuns: 25 }))].sort();
    const net = holding(keys);
    const client = connect(net, { trust: pinned(net.head()) });
    const property = fc.asyncProperty(
      fc.option(key),
      fc.option(key),
      fc.boolean(),
      fc.nat(30),
      async (start, end, reverse, limit) => {
        const inside = keys.filter((each) => each >= (start ?? '') && (!end || each < end));
        const range = client.range({ store: 'staking', start, end, reverse, limit });
        expect(await keysOf(range)).toEqual((reverse ? inside.reverse() : inside).slice(0, limit));
      },
    );
    await fc.assert(property, { numRuns: 60 });
  });

  it.each([false, true])(
    'ask for gaps together, and for nothing after a reload (reverse: %s)',
    async (reverse) => {
      const net = holding(['06', ...KEYS, '08']);
      let [open, mostOpen] = [0, 0];
      const fetch: Fetch = async (url, init) => {
        mostOpen = Math.max(mostOpen, ++open);
        await new Promise((resolve) => setTimeout(resolve));
        return net.fetch(url, init).finally(() => open--);
      };
      const options = { trust: pinned(net.head()), store: memoryStore(), fetch };
      for (const requests of [KEYS.length + 2, 0]) {
        const client = connect(net, options);
        expect(await keysOf(client.range({ ...RANGE, reverse }))).toEqual(
          reverse ? [...KEYS].reverse() : KEYS,
        );
        expect(client.stats().requests).toBe(requests);
        await client.close();
      }
      expect(mostOpen).toBe(8);
    },
  );

  it.each([{ code: 6 }, { value: '!' }, { value: btoa('\n\x04\n\x02\x07\x01') }])(
    'are whole when the hint is %j',
    async (hint) => {
      const net = holding(KEYS);
      const fetch = editing(net, (result: { response: object }, call: { params: { path: string } }) => {
        if (call.params.path.endsWith('subspace')) Object.assign(result.response, hint);
      });
      const client = connect(net, { trust: pinned(net.head()), fetch });
      expect(await keysOf(client.range(RANGE))).toEqual(KEYS);
      expect(client.stats().endpoints[0]!.health).toBe('ok');
    },
  );

  it('refuse a skipped entry', async () => {
    const net = holding(KEYS);
    const client = connect(net, { trust: pinned(net.head()), faults: ['omit-key'] });
    await expect(collect(client.range(RANGE))).rejects.toMatchObject({
      code: expect.stringMatching(/_PROOF$/),
    });
  });
});
