import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { createClient, inlineEngine, pinned } from '../../src/index.js';
import { memoryStore } from '../../src/store/index.js';
import { applyWriteLog, oasis, restoreCheckpoint } from '../../src/systems/oasis/index.js';
import { type Pairs, commitLogged, exportCheckpoint } from './support/oasis-sync.js';
import { hex } from './support/oasis-wire.js';
import { type Head, type OasisServer, preloadedEntry, startOasisServer } from './support/oasis.js';

const KEYS = 5000;
let server: OasisServer;
beforeAll(async () => void (server = await startOasisServer({ keys: KEYS })));
afterAll(() => server.stop());

function connect({ root, height }: Head, store = memoryStore()) {
  const system = oasis({ endpoints: [server.url] });
  const client = createClient({ system, trust: pinned({ root, height }), engine: inlineEngine(), store });
  onTestFinished(() => client.close());
  return client;
}

it.each([0, 4])('restores a checkpoint made by %i threads, and reads it after a reload', async (threads) => {
  const { metadata, chunks, ...head } = await exportCheckpoint(server, 64 << 10, threads);
  expect(chunks.length).toBeGreaterThan(2);
  const store = memoryStore();
  const before = await server.requests();
  const client = connect(head, store);
  await restoreCheckpoint(client, { metadata, fetchChunk: ({ index }) => chunks[index]! });
  await client.close();

  const found = new Map();
  for await (const { key, value } of connect(head, store).range()) found.set(hex(key), hex(value));
  const expected = Array.from({ length: KEYS }, (_, i) => preloadedEntry(i).map(hex) as [string, string]);
  expect(found).toEqual(new Map(expected));
  expect(await server.requests()).toBe(before);
});

it('follows the write logs of oasis-core from a cold cache', async () => {
  let head: Head = server;
  for (const size of [1, 3, 40, 400]) {
    const changes = Array.from({ length: size }, (_, i): Pairs => {
      const key = hex(preloadedEntry(7 * size + i)[0]);
      const longer = `${hex(preloadedEntry(4000 + size + i)[0])}00`;
      return [
        [key, i % 4 === 3 ? '' : null],
        [longer, '01'],
      ];
    }).flat();
    const { log, ...next } = await commitLogged(server, changes);
    const store = memoryStore();
    const client = connect(head, store);
    expect(hex((await applyWriteLog(client, log, { next })).root)).toBe(next.root);
    await client.close();

    const written = changes.filter(([, value]) => value !== null);
    const before = await server.requests();
    const { values } = await connect(next, store).getMany(written.map(([key]) => key));
    expect(values.map((value) => hex(value!))).toEqual(written.map(([, value]) => value));
    expect(await server.requests()).toBe(before);
    head = next;
  }
});
