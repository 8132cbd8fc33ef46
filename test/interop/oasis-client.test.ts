import { afterAll, beforeAll, expect, it } from 'vitest';
import { createClient, inlineEngine, pinned } from '../../src/index.js';
import { oasis } from '../../src/systems/oasis/index.js';
import { drain } from '../unit/client/harness.js';
import { type OasisServer, startOasisServer } from './support/oasis.js';

// Every key begins with 50, so a seek for 51 passes over the whole tree, and the node sends all of it.
let server: OasisServer;
beforeAll(async () => void (server = await startOasisServer({ keys: 20_000 })), 600_000);
afterAll(() => server?.stop());

const connect = () =>
  createClient({ system: oasis({ endpoints: [server.url] }), trust: pinned(server), engine: inlineEngine() });

it.each([false, true])(
  'proves an empty range beside a large subtree cheaply (reverse: %s)',
  async (reverse) => {
    const client = connect();
    expect(await drain(client.range({ prefix: '51', reverse }))).toEqual([]);
    expect(client.stats().bytesReceived).toBeLessThan(10_000);
  },
);

it('proves absent keys beside a large subtree without downloading it', async () => {
  const client = connect();
  expect((await client.getMany(['51', '52', '53', '54'])).values).toEqual([null, null, null, null]);
  expect(client.stats().bytesReceived).toBeLessThan(500_000);
});

it('scans the longest keys backwards', async () => {
  const keys = Array.from({ length: 200 }, (_, i) => '60'.repeat(8187) + i.toString(16).padStart(4, '0'));
  const head = await server.commit({ state: keys.map((key) => [key, '01']) });
  const found = await drain(connect().at(head).range({ prefix: '60', reverse: true }));
  expect(found.map(([key]) => key)).toEqual(keys.toReversed());
});
