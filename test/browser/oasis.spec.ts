import { FAULT_CODES } from '../support/faults.js';
import { pageProblems, workerReplies } from './support/client.js';
import { storedRecords } from './support/database.js';
import { expect } from './support/fixtures.js';
import { ABSENT, bytes, entriesOf, keyOf, test, valueOf } from './support/oasis.js';

const PREFIX = { prefix: bytes('account/07') };

test('proves values, absences and ranges in a worker, and after a reload needs no request', async ({
  tab,
  net,
  endpoint,
  connect,
}) => {
  const honest = await endpoint();
  const readAll = async () => {
    const client = await connect([honest]);
    expect(await client.get(keyOf(7))).toMatchObject({ value: valueOf(7), head: { root: net.head().root } });
    expect((await client.get(ABSENT)).value).toBeNull();
    const { values } = await client.getMany([keyOf(0), bytes('zebra'), keyOf(1999)]);
    expect(values).toEqual([valueOf(0), null, valueOf(1999)]);
    expect(await client.range(PREFIX)).toEqual(entriesOf(700, 800));
    expect(await client.range({ start: keyOf(990), end: keyOf(1410) })).toEqual(entriesOf(990, 1410));
    expect(await client.range({ ...PREFIX, reverse: true, limit: 3 })).toEqual(entriesOf(797, 800).reverse());
    expect(await client.range({ prefix: bytes('bond/') })).toEqual([]);
    const { requests } = await client.stats();
    await client.close();
    expect(await workerReplies(tab)).toBeGreaterThan(0);
    expect(await pageProblems(tab)).toEqual([]);
    return requests;
  };

  const requests = await readAll();
  expect(requests).toBeGreaterThan(0);
  expect(honest.requests()).toBe(requests);
  await tab.reload();
  expect(await readAll()).toBe(0);
  expect(honest.requests()).toBe(requests);
});

test('when the root moves, only what changed is fetched', async ({ tab, net, endpoint, connect }) => {
  const honest = await endpoint();
  const before = await connect([honest]);
  expect(await before.range(PREFIX)).toEqual(entriesOf(700, 800));
  expect((await before.get(keyOf(1500))).value).toEqual(valueOf(1500));
  await before.close();

  net.commit({
    state: [
      [keyOf(1500), bytes('new')],
      [keyOf(1501), null],
    ],
  });
  await tab.reload();
  const after = await connect([honest]);
  expect((await after.get(keyOf(1500))).value).toEqual(bytes('new'));
  const requests = honest.requests();
  expect(await after.range(PREFIX)).toEqual(entriesOf(700, 800));
  expect(honest.requests()).toBe(requests);
  expect((await after.get(keyOf(1501))).value).toBeNull();
});

test('a quorum outvotes an endpoint with an old root, and follows the head', async ({
  net,
  endpoint,
  connect,
}) => {
  net.commit({ state: [[keyOf(1), bytes('second')]] });
  const endpoints = [await endpoint('old-root'), await endpoint(), await endpoint()];
  const client = await connect(endpoints, { trust: ['quorum', { threshold: 2 }] });
  expect((await client.get(keyOf(1))).value).toEqual(bytes('second'));
  const { root, height } = net.commit({ state: [[keyOf(1), bytes('third')]] });
  expect(await client.sync()).toMatchObject({ root, height });
  expect((await client.get(keyOf(1))).value).toEqual(bytes('third'));
});

for (const [fault, code] of Object.entries(FAULT_CODES)) {
  test(`${fault}: ${code} alone, and the right answer beside an honest endpoint`, async ({
    tab,
    net,
    endpoint,
    connect,
  }) => {
    net.commit({ state: [[keyOf(750), bytes('new')]] }); // so that there is an old root
    const range = entriesOf(700, 800).with(50, [keyOf(750), bytes('new')]);
    const faulty = await endpoint(fault);
    // Only the slow endpoint should meet a time limit, however loaded the machine is.
    const requestTimeoutMs = fault === 'slow' ? 1000 : 10_000;
    const deadlineMs = requestTimeoutMs * 1.5;
    const limits = { requestTimeoutMs, deadlineMs, retries: 1, maxResponseBytes: 200_000 };

    const alone = await connect([faulty], { limits });
    const start = Date.now();
    const error = await alone.get(keyOf(750)).catch((error) => error);
    expect(error).toMatchObject({ name: 'MerklightError', code });
    expect(error.details.attempts.length).toBeGreaterThan(0);
    // The slack is for a loaded machine; without the limits this would take far longer.
    expect(Date.now() - start).toBeLessThan(deadlineMs + 3000);
    await alone.close();
    // A proof that hides a key is sound as far as it goes, so that much may be kept.
    if (fault !== 'omit-key') expect(await storedRecords(tab)).toEqual([]);

    // A new client for each read, so that each meets the faulty endpoint afresh.
    const honest = await endpoint();
    const beside = async (read: (client: typeof alone) => Promise<unknown>) => {
      const asked = faulty.requests();
      const client = await connect([faulty, honest], {
        limits: { ...limits, deadlineMs: 20_000, retries: 3 },
      });
      const answer = await read(client);
      expect(faulty.requests()).toBeGreaterThan(asked);
      expect((await client.stats()).endpoints[0].failures).toBeGreaterThan(0);
      await client.close();
      return answer;
    };
    expect(await beside((client) => client.get(keyOf(750)))).toMatchObject({ value: bytes('new') });
    expect(await beside((client) => client.range(PREFIX))).toEqual(range);
    expect(await pageProblems(tab)).toEqual([]);
  });
}
