import { openClient, pageProblems, workerReplies, type ClientSetup } from '../browser/support/client.js';
import { expect, test, type Tab } from '../browser/support/fixtures.js';
import { preloadedEntry, startOasisServer, type OasisServer } from './support/oasis.js';

const KEYS = 100_000;

const entries = Array.from({ length: KEYS }, (_, i) =>
  preloadedEntry(i).map((bytes) => new Uint8Array(bytes)),
);
entries.sort(([a], [b]) => Buffer.compare(a, b));
const sample = [...entries.filter((_, i) => i % 1999 === 0), entries[KEYS - 1]];
const absent = [
  ...Array.from({ length: 10 }, (_, i) => preloadedEntry(KEYS + i)[0]),
  Uint8Array.of(...sample[3][0], 0),
  sample[4][0].slice(0, -1),
];

let server: OasisServer;

test.beforeAll(async () => {
  test.setTimeout(600_000); // the first start compiles the server
  server = await startOasisServer({ keys: KEYS });
});

test.afterAll(() => server?.stop());

/** Reads with a new client, and returns how many requests the server saw after the head was settled. */
async function readAll(tab: Tab, endpoints: string[], trust: ClientSetup['trust']) {
  const client = await openClient(tab, {
    system: ['oasis', { endpoints, chainContext: server.chainContext }],
    trust,
    // The head moves only on sync(), so that the count is of proofs alone.
    limits: { refreshMs: 600_000 },
  });
  const { root, height } = await client.sync();
  expect([Buffer.from(root).toString('hex'), height]).toEqual([server.root, BigInt(server.height)]);
  const before = await server.requests();

  expect((await client.get(sample[1][0])).value).toEqual(sample[1][1]);
  expect((await client.get(absent[0])).value).toBeNull();
  expect((await client.getMany(sample.map(([key]) => key))).values).toEqual(sample.map(([, value]) => value));
  expect((await client.getMany(absent)).values).toEqual(absent.map(() => null));
  const [start, end] = [entries[40_000][0], entries[40_700][0]];
  expect(await client.range({ start, end })).toEqual(entries.slice(40_000, 40_700));
  expect(await client.range({ start: entries[KEYS - 20][0] })).toEqual(entries.slice(-20));

  await client.close();
  expect(await workerReplies(tab)).toBeGreaterThan(0);
  expect(await pageProblems(tab)).toEqual([]);
  return (await server.requests()) - before;
}

test('pinned: reads from oasis-core, and after a reload makes no request at all', async ({ tab }) => {
  const read = () => readAll(tab, [server.url], ['pinned', { root: server.root, height: server.height }]);
  expect(await read()).toBeGreaterThan(0);
  await tab.reload();
  const before = await server.requests();
  await read();
  expect(await server.requests()).toBe(before);
});

test('quorum: reads from oasis-core, and after a reload asks only for the head', async ({ tab, serve }) => {
  // A second origin in front of the same server, to have two voices.
  const mirror = await serve(async (request) => {
    const { method, headers } = request;
    const body = method === 'POST' ? await request.arrayBuffer() : undefined;
    return fetch(server.url + new URL(request.url).pathname, { method, headers, body });
  });
  const read = () => readAll(tab, [server.url, mirror.url], ['quorum', { threshold: 2 }]);
  expect(await read()).toBeGreaterThan(0);
  expect(mirror.requests()).toBeGreaterThan(0);
  await tab.reload();
  expect(await read()).toBe(0);
});
