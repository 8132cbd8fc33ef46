import { describe, expect, it } from 'vitest';
import type { Fault } from '../../../src/devnet/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { FAULT_CODES } from '../../support/faults.js';
import { codeOf, connect, devnet, drain, entries, hex, sorted } from '../client/harness.js';

const state = sorted(entries(40));
const some = state.slice(0, 8);
const maxResponseBytes = 1 << 17;

type Client = ReturnType<typeof connect>;
const READS: [string, (client: Client) => Promise<unknown>, unknown][] = [
  ['get', (client) => client.read(state[0]![0]), state[0]![1]],
  [
    'getMany',
    async (client) => (await client.getMany(some.map(([key]) => key))).values.map(hex),
    some.map(([, value]) => value),
  ],
  ['range', (client) => drain(client.range()), state],
  ['reverse range', (client) => drain(client.range({ reverse: true })), state.toReversed()],
];

function network() {
  const net = devnet({ state: state.map(([key]) => [key, 'ee'] as const) });
  net.commit({ state });
  return net;
}

describe.each(Object.keys(FAULT_CODES) as Fault[])('an endpoint with the fault %s', (fault) => {
  it('does not change the answer beside an honest one', async () => {
    const net = network();
    const check = async ([name, read, expected]: (typeof READS)[number]) => {
      const endpoints = [net.endpoint({ fault }), net.endpoint()];
      const client = connect(net, { endpoints, limits: { maxResponseBytes } });
      expect(await read(client), name).toEqual(expected);
      expect(endpoints[0]!.requests).toBeGreaterThan(0);
      expect(client.stats().endpoints[1]!.failures).toBe(0);
      if (FAULT_CODES[fault].endsWith('PROOF')) {
        const report = { type: 'endpoint', endpoint: endpoints[0]!.url, health: 'set-aside' };
        expect(client.events, name).toContainEqual(expect.objectContaining(report));
      }
    };
    await Promise.all(READS.map(check));
  });

  it.each(READS)('alone, fails %s with a typed error and caches no lie', async (_, read, expected) => {
    const net = network();
    const store = memoryStore();
    const limits = { maxResponseBytes, retries: 0, ...(fault === 'slow' && { deadlineMs: 50 }) };
    const client = connect(net, { endpoints: [net.endpoint({ fault })], store, limits });
    expect(await codeOf(read(client))).toBe(FAULT_CODES[fault]);
    await client.close();
    // A proof that leaves a key out is still sound, so its other nodes may be kept.
    if (fault !== 'omit-key') expect(await drain(store.range())).toEqual([]);
    expect(await read(connect(net, { store }))).toEqual(expected);
  });
});
