import fc from 'fast-check';
import { expect, it } from 'vitest';
import { prune } from '../../../src/cache/index.js';
import { pinned } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { applyWriteLog } from '../../../src/systems/oasis/index.js';
import go from '../../fixtures/oasis/go-sync.json' with { type: 'json' };
import { codeOf, connect, devnet, drain, entries, failure, hex, keyAt, sorted } from '../client/harness.js';

const offline = () => Promise.reject(new Error('offline'));

it('reaches the roots of oasis-core with its write logs', async () => {
  const net = devnet();
  for (const { log, root, changes } of go.logs) {
    expect(hex((await applyWriteLog(connect(net), log)).root)).toBe(root);
    net.commit({ state: changes as [string, string | null][] });
  }
});

it('agrees with the devnet’s tree, whatever is cached', async () => {
  // Few distinct bytes, so that keys are often prefixes of each other.
  const key = fc.array(fc.constantFrom('00', '01', '80', 'ff'), { maxLength: 3 }).map((all) => all.join(''));
  const value = fc.constantFrom('', '01', 'abcd');
  const property = fc.asyncProperty(
    fc.array(fc.tuple(key, value), { maxLength: 60, size: 'max' }),
    fc.array(fc.array(fc.tuple(key, fc.option(value, { freq: 2 })), { maxLength: 20 }), { maxLength: 3 }),
    fc.constantFrom(0, 1 << 20),
    async (state, logs, maxMemoryBytes) => {
      const model = new Map(state);
      const net = devnet({ state: [...model] });
      const options = { store: memoryStore(), limits: { maxMemoryBytes } };
      for (const log of logs) {
        const client = connect(net, options);
        const next = net.commit({ state: [...new Map(log)] });
        expect(hex((await applyWriteLog(client, log, { next })).root)).toBe(hex(next.root));
        expect(client.stats().endpoints[0]!.failures).toBe(0);
        await client.close();
        for (const [at, to] of log) void (to === null ? model.delete(at) : model.set(at, to));
      }
      expect(await drain(connect(net, options).range())).toEqual(sorted(model));
    },
  );
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 40) });
});

it('fetches the subtree that a removal lifts', async () => {
  const net = devnet({ state: ['00', '80', 'c0'].map((key) => [key, '01']) });
  const client = connect(net);
  await client.get('00');
  const { root } = await applyWriteLog(client, [['00', null]]);
  expect(root).toEqual(net.commit({ state: [['00', null]] }).root);
});

it('keeps a whole tree whole through logs and reloads, with no endpoint', async () => {
  const model = new Map(entries(600));
  const net = devnet({ state: [...model] });
  const store = memoryStore();
  const first = connect(net, { store });
  await drain(first.range());
  await first.close();
  for (let round = 0; round < 5; round++) {
    const client = connect(net, { store, fetch: offline, limits: { keepRecent: 1 } });
    const log: [string, string | null][] = [
      [keyAt(round), null],
      [keyAt(1000 + round), '07'],
    ];
    await applyWriteLog(client, log, { next: net.commit({ state: log }) });
    await prune(client);
    await client.close();
    model.set(keyAt(1000 + round), '07').delete(keyAt(round));
  }
  expect(await drain(connect(net, { store, fetch: offline }).range())).toEqual(sorted(model));
});

it('caches nothing of a preview, or of a log that gives another root', async () => {
  const net = devnet({ state: entries(20) });
  const store = memoryStore();
  const client = connect(net, { store });
  const log: [string, string][] = [[keyAt(1), 'ff']];
  const { root, head } = await applyWriteLog(client, log);
  expect(head.root).toEqual(net.head().root);
  const next = net.commit({ state: [[keyAt(1), 'ee']] });
  const error = await failure(applyWriteLog(client, log, { next }));
  expect([error.code, error.details.reason]).toEqual(['INVALID_PROOF', 'ROOT_MISMATCH']);
  await client.close();
  for (const trust of [pinned({ root, height: next.height }), pinned(next)])
    expect(await codeOf(connect(net, { store, trust, fetch: offline }).get(keyAt(1)))).toBe('UNAVAILABLE');
});

it('starts an IO tree from nothing', async () => {
  const net = devnet();
  net.commit({ runtimeIo: entries(3) });
  const { ioRoot, height } = net.runtimeHead();
  const runtime = { id: net.runtimeId, tree: 'io' } as const;
  const client = connect(net, { runtime, trust: pinned({ root: ioRoot, height }), fetch: offline });
  net.commit({ runtimeIo: [['01', '02']] });
  expect((await applyWriteLog(client, [['01', '02']])).root).toEqual(net.runtimeHead().ioRoot);
});

it('refuses a log of countless items before it decodes them', async () => {
  const crowded = Buffer.concat([Buffer.from('819a00100000', 'hex'), Buffer.alloc(2 ** 20, 0x80)]);
  expect(await codeOf(applyWriteLog(connect(devnet()), crowded))).toBe('LIMIT_EXCEEDED');
});

it('names bad input, and stops at a tree too deep to read', async () => {
  const client = connect(devnet());
  for (const log of [undefined, 5, {}, 'ff', '01', [['00']], [['00', undefined]], [[null, '00']]])
    expect(await codeOf(applyWriteLog(client, log as never))).toBe('INVALID_INPUT');
  for (const options of [
    { next: undefined },
    { next: null },
    { next: { root: '00' } },
    { root: '00'.repeat(32), height: 1 },
  ])
    expect(await codeOf(applyWriteLog(client, [], options as never))).toBe('INVALID_INPUT');
  const nested = Array.from({ length: 200 }, (_, i): [string, string] => ['00'.repeat(i), '']);
  expect(await codeOf(applyWriteLog(client, nested))).toBe('LIMIT_EXCEEDED');
});
