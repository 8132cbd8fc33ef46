import { describe, expect, test } from 'vitest';
import { memoryStore } from '../../../src/store/index.js';
import { skipPointers, verifyExtension } from '../../../src/systems/keybase/index.js';
import { codeOf, connect, devnet, engine, failure, grow, hex, keyAt, versionOf } from './client-support.js';

async function expectFork(work: Promise<unknown>, seqno: bigint) {
  const error = await failure(work);
  expect(error.code).toBe('FORK_DETECTED');
  const [a, b] = error.details.evidence;
  for (const claim of [a, b]) await verifyExtension(claim, { engine });
  expect([a.from, a.to.seqno, b.to.seqno]).toEqual([b.from, seqno, seqno]);
  expect(a.to.root).not.toEqual(b.to.root);
}

/** A store that has followed the devnet to seqno 30. Each later `connect` has another endpoint list. */
async function visited() {
  const [net, store] = [devnet(), memoryStore()];
  grow(net, 29);
  await connect(net, { store }).sync();
  return { net, store };
}

describe('after a reload', () => {
  test('a rollback is an error, and no fraud', async () => {
    const { net, store } = await visited();
    net.rollBack(20);
    const client = connect(net, { store });
    expect(await failure(client.sync())).toMatchObject({
      code: 'STALE_HEAD',
      details: { reason: 'ROLLBACK' },
    });
    expect(await codeOf(client.get(keyAt(1)))).toBe('STALE_HEAD');
    expect(client.stats().endpoints[0].health).toBe('ok');
  });

  test.each([0, 9])('a rewritten history is a fork, %i versions on', async (more) => {
    const { net, store } = await visited();
    net.fork(10);
    grow(net, more);
    await expectFork(connect(net, { store }).sync(), 30n);
  });

  test.each([20, 30, 35])('a newer checkpoint at %i keeps the protection', async (seqno) => {
    const { net, store } = await visited();
    const forked = net.branch();
    forked.fork(10);
    [net, forked].forEach((history) => grow(history, 10));
    const visit = (history) =>
      connect(net, {
        store,
        endpoints: [history.endpoint()],
        trust: skipPointers(versionOf(history.head(seqno))),
      }).sync();
    await expectFork(visit(forked), 30n);
    expect((await visit(net)).height).toBe(40n);
  });

  test('another name is another tree', async () => {
    const { store } = await visited();
    const other = devnet({ state: [] });
    const trust = skipPointers({ ...versionOf(other.head()), name: 'other' });
    expect((await connect(other, { store, trust }).sync()).height).toBe(1n);
  });
});

describe('endpoints', () => {
  test('one that lags is passed over, behind our head or ahead of it', async () => {
    const { net, store } = await visited();
    const behind = net.branch();
    behind.rollBack(5);
    grow(net, 3);
    const between = net.branch();
    grow(net, 3);
    const client = connect(net, {
      store,
      endpoints: [behind, between, net].map((history) => history.endpoint()),
    });
    expect((await client.sync()).height).toBe(36n);
    expect(client.stats().endpoints.map(({ failures }) => failures)).toEqual([0, 0, 0]);
  });

  test.each([0, 7])('two that extend our head differently are a fork, %i apart', async (gap) => {
    const { net, store } = await visited();
    grow(net, 5);
    const forked = net.branch();
    forked.fork(32);
    grow(forked, gap);
    await expectFork(connect(net, { store, endpoints: [net.endpoint(), forked.endpoint()] }).sync(), 35n);
  });

  test('a history without the checkpoint proves nothing', async () => {
    const net = devnet();
    const trust = skipPointers(versionOf(grow(net, 9)));
    const forked = net.branch();
    forked.fork(3);
    grow(forked, 5);
    const endpoints = [forked.endpoint()];
    expect(await codeOf(connect(net, { trust, endpoints }).sync())).toBe('INVALID_PROOF');
    expect((await connect(net, { trust, endpoints: [...endpoints, net.endpoint()] }).sync()).height).toBe(
      10n,
    );
  });

  test('a running client reads on at its head through a rollback, and not through a fork', async () => {
    const net = devnet();
    grow(net, 9);
    const client = connect(net, { limits: { refreshMs: 0 } });
    await client.get(keyAt(1));
    net.rollBack(4);
    expect(await codeOf(client.sync())).toBe('STALE_HEAD');
    expect(hex((await client.get(keyAt(1))).value)).toBe('0a');
    net.fork(2);
    grow(net, 8);
    await expectFork(client.get(keyAt(1)), 10n);
  });
});

describe('tabs', () => {
  /** A tab that has proven `history`'s head, and has not yet saved it when `meanwhile` runs. */
  function overtaken(net, history, store, meanwhile) {
    let once;
    const fetch = async (url, init) => {
      const response = await net.fetch(url, init);
      if (url.includes('/extension/')) await (once ??= meanwhile());
      return response;
    };
    return connect(net, { store, fetch, endpoints: [history.endpoint()] }).sync();
  }

  test('an older head does not replace a newer one', async () => {
    const [net, store] = [devnet(), memoryStore()];
    grow(net, 5);
    const slow = net.branch();
    grow(net, 5);
    expect(await codeOf(overtaken(net, slow, store, () => connect(net, { store }).sync()))).toBe(
      'STALE_HEAD',
    );
    const error = await failure(connect(net, { store, endpoints: [slow.endpoint()] }).sync());
    expect(error.message).toMatch(/ours is 11/);
  });

  test('another tab’s head on a different history is a fork', async () => {
    const [net, store] = [devnet(), memoryStore()];
    grow(net, 5);
    const forked = net.branch();
    forked.fork(2);
    grow(forked, 5);
    await expectFork(
      overtaken(net, forked, store, () => connect(net, { store }).sync()),
      6n,
    );
  });
});

test.each(['write', 'getMany'])('no head is used when the store fails to %s', async (method) => {
  const store = { ...memoryStore(), [method]: () => Promise.reject(new Error('disk')) };
  expect(await codeOf(connect(devnet(), { store }).get(keyAt(1)))).toBe('STORAGE');
});

test('older roots are proven by extension, also those before the checkpoint', async () => {
  const net = devnet();
  grow(net, 29);
  const client = connect(net, { trust: skipPointers(versionOf(net.head(20))) });
  for (const seqno of [1, 11, 20, 29, 30])
    expect((await client.at(seqno).get(keyAt(1))).value[0]).toBe(seqno);
  expect(await codeOf(client.at(31).get(keyAt(1)))).toBe('UNAVAILABLE');
  expect(await codeOf(client.at(0).get(keyAt(1)))).toBe('INVALID_INPUT');
  net.fork(5);
  expect(await codeOf(client.at(12).get(keyAt(1)))).toBe('INVALID_PROOF');
});
