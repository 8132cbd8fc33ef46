import fc from 'fast-check';
import { expect, it } from 'vitest';
import { memoryStore } from '../../../src/store/index.js';
import { connect, devnet, drain, following, hex, sorted } from '../client/harness.js';

// Few distinct bytes, so that keys are often prefixes of each other.
const key = fc
  .array(fc.constantFrom('00', '01', '7f', '80', 'ff'), { maxLength: 4 })
  .map((bytes) => bytes.join(''));
const value = fc.uint8Array({ maxLength: 3 }).map((bytes) => hex(bytes)!);
const range = fc.record(
  {
    start: key,
    end: key,
    prefix: key.map((text) => text.slice(0, 4)),
    reverse: fc.boolean(),
    limit: fc.nat(9),
  },
  { requiredKeys: [] },
);
const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ range }) },
  { weight: 2, arbitrary: fc.record({ keys: fc.array(key, { maxLength: 8 }) }) },
  { weight: 2, arbitrary: fc.record({ changes: fc.array(fc.tuple(key, fc.option(value, { freq: 2 }))) }) },
  { weight: 1, arbitrary: fc.constant({ reload: true }) },
);

it('reads as a sorted map does, while roots move, memory is short and the page reloads', async () => {
  const property = fc.asyncProperty(
    fc.array(fc.tuple(key, value), { maxLength: 120, size: 'max' }),
    fc.array(step, { minLength: 4, maxLength: 14 }),
    fc.constantFrom(0, 3000, 1 << 20),
    async (state, steps, maxMemoryBytes) => {
      const model = new Map(state);
      const net = devnet({ state: [...model] });
      const store = memoryStore();
      const limits = { maxMemoryBytes, refreshMs: 0 };
      const open = () => connect(net, { store, trust: following(net), limits });
      let client = open();
      for (const next of steps) {
        if ('range' in next) {
          const { start = '', end, prefix = '', reverse, limit } = next.range;
          const within = sorted(model).filter(
            ([at]) => at >= start && (end === undefined || at < end) && at.startsWith(prefix),
          );
          if (reverse) within.reverse();
          expect(await drain(client.range(next.range))).toEqual(within.slice(0, limit));
        } else if ('keys' in next) {
          const { values } = await client.getMany(next.keys);
          expect(values.map(hex)).toEqual(next.keys.map((at) => model.get(at) ?? null));
        } else if ('changes' in next) {
          net.commit({ state: [...new Map(next.changes)] });
          for (const [at, to] of next.changes) void (to === null ? model.delete(at) : model.set(at, to));
        } else {
          await client.close();
          client = open();
        }
        expect(client.stats().endpoints[0]!.failures).toBe(0);
        expect(client.stats().memoryBytes).toBeLessThanOrEqual(maxMemoryBytes);
      }
      await client.close();
    },
  );
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 60) });
});
