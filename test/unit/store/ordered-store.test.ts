import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { memoryStore, orderedStore } from '../../../src/store/index.js';
import { hex, list } from './support.js';

afterEach(() => void vi.unstubAllGlobals());
vi.setConfig({ testTimeout: 60_000 });

/** Long keys make a deep tree of few entries. */
const key = (i, bytes = 900) =>
  i
    .toString(16)
    .padStart(6, '0')
    .padEnd(2 * bytes, '0');
const span = (from, to, value, bytes?) =>
  Array.from({ length: to - from }, (_, i) => [key(from + i, bytes), value]);
const brief = async (store) => (await list(store)).map(([k, v]) => `${k.slice(0, 6)}=${v}`).join();

async function filled(changes) {
  const map = new Map();
  await orderedStore(map).write(changes);
  return map;
}

/** Dies at its nth change, which takes effect if `lands`. */
function dying(map, steps, lands = false) {
  const change =
    (work) =>
    async (...args) => {
      if (steps > 0 || (steps === 0 && lands)) work(...args);
      if (steps-- <= 0) throw new Error('cut');
    };
  return {
    get: (name) => map.get(name),
    set: change(map.set.bind(map)),
    delete: change(map.delete.bind(map)),
    wasCut: () => steps < 0,
  };
}

/** The names that a walk of the whole store has no use for. */
async function garbage(map) {
  const unread = new Set(map.keys());
  await list(orderedStore({ ...dying(map, 0), get: (name) => (unread.delete(name), map.get(name)) }));
  return [...unread].filter((name) => name !== 'merklight/made');
}

it.each([
  ['the first write', [], span(0, 20, '01')],
  ['splits and merges', span(0, 24, '01'), [...span(2, 11, null), ...span(22, 30, '02')]],
  ['a collapse', span(0, 24, '01'), span(1, 24, null)],
])('leaves the old state or the new at every cut of %s, and reclaims the rest', async (_, first, changes) => {
  const before = await filled(first);
  const [old, fresh] = [
    await brief(orderedStore(before)),
    await brief(orderedStore(await filled([...first, ...changes]))),
  ];
  for (const lands of [false, true]) {
    const seen = new Set();
    for (let steps = 0, wasCut = true; wasCut; steps++) {
      const map = new Map(before);
      const host = dying(map, steps, lands);
      const error = await orderedStore(host)
        .write(changes)
        .catch((e) => e);
      wasCut = host.wasCut();
      const state = await brief(orderedStore(map));
      if (error) expect(error.code).toBe('STORAGE');
      expect(error && lands ? [old, fresh] : [error ? old : fresh]).toContain(state);
      seen.add(state);
      // The clean-up is cut too.
      await orderedStore(dying(map, 1))
        .write([['ff', null]])
        .catch(() => undefined);
      await orderedStore(map).write([['ff', null]]);
      expect([await brief(orderedStore(map)), await garbage(map)]).toEqual([state, []]);
    }
    expect(seen.size).toBe(2);
  }
});

it('agrees with memory on deep trees and large values, with no garbage', () => {
  const run = fc.tuple(
    fc.nat(60),
    fc.nat(30),
    fc.constantFrom(null, null, '', 'ab'.repeat(300)),
    fc.constantFrom(3, 900, 900, 4200),
  );
  return fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(run, fc.boolean()), { minLength: 4 }), async (steps) => {
      const map = new Map();
      const [store, model] = [orderedStore(map), memoryStore()];
      for (const [[from, count, value, bytes], reverse] of steps) {
        const changes = [
          ...span(from, from + count, value, bytes),
          [key(count, 4), reverse ? new Uint8Array(9000) : null],
        ];
        for (const each of [store, model]) await each.write(changes);
        const [options, keys] = [
          { [reverse ? 'end' : 'start']: key(from), reverse, limit: 5 },
          [key(count), key(from)],
        ];
        expect(await list(store, options)).toEqual(await list(model, options));
        expect((await store.getMany(keys)).map(hex)).toEqual((await model.getMany(keys)).map(hex));
      }
      const all = await list(model);
      expect([await list(store), await garbage(map)]).toEqual([all, []]);
      await store.write(all.map(([k]) => [k, null]));
      expect([...map.keys()].sort()).toEqual(['merklight/made', 'merklight/root']);
    }),
    { numRuns: 12 },
  );
});

it('reports every lost, altered or swapped record', async () => {
  const whole = await filled(span(0, 20, '01'));
  for (const [name, bytes] of whole) {
    if (name === 'merklight/made') continue;
    const other = whole.get(name === 'merklight/0' ? 'merklight/1' : 'merklight/0');
    for (const damaged of [
      undefined,
      bytes.slice(0, -1),
      bytes.with(9, bytes[9] ^ 1),
      other,
      'text',
      {},
      [1n],
    ]) {
      const store = orderedStore(new Map(whole).set(name, damaged));
      await expect(list(store)).rejects.toMatchObject({ code: 'STORAGE', details: { reason: 'DAMAGED' } });
    }
  }
});

it('loses no write between instances, takes a Web Lock, and reads whole states meanwhile', async () => {
  const request = vi.fn((_name, _options, work) => work());
  vi.stubGlobal('navigator', { locks: { request } });
  const map = await filled(span(0, 20, '00'));
  const slow = {
    ...dying(map, 0),
    get: (name) => new Promise((done) => setTimeout(() => done(map.get(name)))),
  };
  const reading = list(orderedStore(slow));
  await new Promise((done) => setTimeout(() => setTimeout(done)));
  await Promise.all(
    [1, 2, 3].map((i) => orderedStore(map).write([...span(0, 20, `0${i}`), [key(20 + i), `03`]])),
  );
  expect(new Set((await reading).map(([, v]) => v)).size).toBe(1);
  expect(await list(orderedStore(map))).toHaveLength(23);
  expect(new Set(request.mock.calls.map(([name]) => name))).toEqual(new Set(['merklight/ordered/merklight']));
  expect(await list(orderedStore(map, 'other'))).toEqual([]);
});

it('writes one path for one key, and shrinks when thinned out', async () => {
  const all = span(0, 20_000, 'ab'.repeat(16), 16);
  const map = await filled(all);
  const [set, get, full] = [vi.spyOn(map, 'set'), vi.spyOn(map, 'get'), map.size];
  await orderedStore(map).write([[key(9999, 17), '01']]);
  expect(set.mock.calls.length).toBeLessThanOrEqual(5);
  expect(get.mock.calls.length).toBeLessThanOrEqual(8);
  await orderedStore(map).write(all.filter((_, i) => i % 50).map(([k]) => [k, null]));
  expect(map.size).toBeLessThan(full / 10);
});
