import { openClient, pageProblems } from './support/client.js';
import { storedRecords } from './support/database.js';
import { expect } from './support/fixtures.js';
import { ABSENT, bytes, entriesOf, keyOf, test, valueOf } from './support/oasis.js';

type Client = Awaited<ReturnType<typeof openClient>>;

async function expectRightAnswers(client: Client) {
  const { values } = await client.getMany([keyOf(7), ABSENT, keyOf(1234)]);
  expect(values).toEqual([valueOf(7), null, valueOf(1234)]);
  expect(await client.range({ prefix: bytes('account/031') })).toEqual(entriesOf(310, 320));
}

/** Changes the stored value of a key that is read, in whichever record holds it. */
function forgeValue(record: Uint8Array) {
  const at = Buffer.from(record).indexOf(valueOf(7));
  return at < 0 ? record : record.with(at, record[at] ^ 1);
}

test('damaged records are misses, and are mended', async ({ tab, endpoint, connect }) => {
  const honest = await endpoint();
  const requestsAfterReload = async () => {
    await tab.reload();
    const before = honest.requests();
    const client = await connect([honest]);
    await expectRightAnswers(client);
    await client.close();
    expect(await pageProblems(tab)).toEqual([]);
    return honest.requests() - before;
  };
  await requestsAfterReload();

  const damages: Record<string, (record: Uint8Array, next: Uint8Array) => unknown> = {
    'a forged value': forgeValue,
    'cut short': (record) => record.subarray(0, record.length >> 1),
    empty: () => new Uint8Array(),
    "another key's record": (_, next) => next,
    'not bytes': () => ({ length: 5 }),
  };
  for (const [name, damage] of Object.entries(damages)) {
    await test.step(name, async () => {
      const records = await storedRecords(tab);
      await storedRecords(
        tab,
        records.map(([key, record], i) => [key, damage(record, records.at(i - 1)![1])]),
      );
      expect(await requestsAfterReload()).toBeGreaterThan(0);
      expect(await requestsAfterReload()).toBe(0);
    });
  }
});

// No driver can deny or fill storage in all three browsers, so these fail the calls as a browser would.
const BREAKAGES = {
  forbidden: () => {
    IDBFactory.prototype.open = () => {
      throw new DOMException('The operation is insecure.', 'SecurityError');
    };
  },
  'forbidden even to name': () => {
    Object.defineProperty(globalThis, 'indexedDB', {
      get() {
        throw new DOMException('The operation is insecure.', 'SecurityError');
      },
    });
  },
  full: () => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (...args) {
      const request = put.apply(this, args);
      const error = new DOMException('The quota has been exceeded.', 'QuotaExceededError');
      if (!Object.hasOwn(this.transaction, 'error')) {
        Object.defineProperty(this.transaction, 'error', { value: error });
        request.addEventListener('success', () => this.transaction.abort());
      }
      return request;
    };
  },
};

for (const [name, breakage] of Object.entries(BREAKAGES)) {
  test(`with IndexedDB ${name}, the client says so and caches in memory`, async ({
    tab,
    endpoint,
    connect,
  }) => {
    await tab.evaluate(breakage);
    const honest = await endpoint();
    const client = await connect([honest]);
    await expectRightAnswers(client);
    await expect
      .poll(client.events)
      .toContainEqual({ type: 'storage', error: expect.objectContaining({ code: 'STORAGE' }) });

    const requests = honest.requests();
    await expectRightAnswers(client);
    expect(honest.requests()).toBe(requests);
    await client.close();
    expect(await pageProblems(tab)).toEqual([]);
  });
}

test('a second tab reads what the first has cached, without the first closing', async ({
  tab,
  net,
  endpoint,
  connect,
}) => {
  const first = await connect([await endpoint()]);
  await first.get(keyOf(7));
  await expect
    .poll(async () => (await storedRecords(tab)).some(([key]) => key.startsWith('subtree/')))
    .toBe(true);

  const down = await endpoint('down');
  const { root, height } = net.head();
  const second = await openClient(await tab.newTab(), {
    system: ['oasis', { endpoints: [down.url] }],
    trust: ['pinned', { root, height }],
  });
  expect((await second.get(keyOf(7))).value).toEqual(valueOf(7));
  expect(down.requests()).toBe(0);
});
