import { describe, expect, it } from 'vitest';
import { cometbft } from '../../../src/cometbft/index.js';
import { pinned, quorum } from '../../../src/index.js';
import { getAllBalances, getBalance } from '../../../src/systems/cosmos/index.js';
import { connect, devnet } from './client-setup.js';

describe('the Cosmos client', () => {
  it('follows a transfer under each trust source, and reads the past', async () => {
    const net = devnet();
    const [alice, before] = [net.address('alice'), net.head()];
    const clients = [connect(net), connect(net, { faults: [null, null], trust: quorum({ threshold: 2 }) })];
    net.transfer({ from: 'alice', to: 'bob', amount: 1 });
    net.changeValidators();
    for (const client of clients) {
      expect(await getBalance(client, alice, 'uatom')).toMatchObject({ value: 999n, head: net.head() });
      expect((await getBalance(client.at(before.height), alice, 'uatom')).value).toBe(1000n);
    }
    expect((await getBalance(connect(net, { trust: pinned(before) }), alice, 'uatom')).value).toBe(1000n);
  });

  it('reads more validators than fit a page', { timeout: 60_000 }, async () => {
    const net = devnet({ validators: 101 });
    const trust = cometbft({ ...net.checkpoint(), trustingPeriodMs: 86_400_000 });
    const head = net.commit();
    expect(await connect(net, { trust }).sync()).toMatchObject(head);
  });

  it.each([
    'wrong-value',
    'false-absence',
    'omit-key',
    'old-root',
    'garbage',
    'endless',
    'down',
    'rate-limited',
    'slow',
  ] as const)('gets past an endpoint that is %s', async (fault) => {
    const net = devnet();
    net.transfer({ from: 'alice', to: 'bob', amount: 1 });
    const [trust, alice] = [pinned(net.head()), net.address('alice')];
    const limits = { retries: 0, maxResponseBytes: 1 << 16 };
    const client = connect(net, { faults: [fault, null], trust, limits });
    expect((await getBalance(client, alice, 'uatom')).value).toBe(999n);
    const alone = connect(net, {
      faults: [fault],
      trust,
      limits: { ...limits, ...(fault === 'slow' && { deadlineMs: 20 }) },
    });
    const code = expect.stringMatching(/_PROOF$|^UNAVAILABLE$|^LIMIT_EXCEEDED$/);
    await expect(getBalance(alone, alice, 'uatom')).rejects.toMatchObject({ code });
    if (fault !== 'false-absence') await expect(getAllBalances(alone, alice)).rejects.toMatchObject({ code });
  });

  it('names the cause of a refusal', async () => {
    const net = devnet({ keepVersions: 2 });
    const old = net.head();
    for (let i = 0; i < 5; i++) net.commit();
    const [client, key] = [connect(net), { store: 'bank', key: '01' }];
    await expect(client.at(old).get(key)).rejects.toMatchObject({ code: 'PRUNED' });
    await expect(client.at({ root: old.root }).get(key)).rejects.toThrow(/height/);
    await expect(client.get({ ...key, store: 'nope' })).rejects.toThrow(/no such store/);
    await expect(connect(net, { chainId: 'other-1' }).sync()).rejects.toThrow(/not "other-1"/);
    for (const bad of [{ ...key, store: 'a/b' }, { ...key, key: '' }, '01' as never]) {
      await expect(client.get(bad)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    }
    await expect(client.range().next()).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  });
});
