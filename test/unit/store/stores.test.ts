import 'fake-indexeddb/auto';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import {
  indexedDbStore,
  memoryStore,
  orderedStore,
  overlay,
  prefixed,
  traced,
} from '../../../src/store/index.js';
import { hex, jsonMap, list } from './support.js';

let databases = 0;
const freshName = () => `test-${databases++}`;

/** Every store is held to the same suite: add a new one here. `open` gives an empty one. */
const STORES = [
  { name: 'memoryStore', open: async () => memoryStore() },
  { name: 'indexedDbStore', open: async () => indexedDbStore(freshName()) },
  { name: 'orderedStore', open: async () => orderedStore(new Map()) },
  { name: 'orderedStore through JSON', open: async () => orderedStore(jsonMap()) },
  { name: 'traced', open: async () => traced(memoryStore(), () => undefined) },
  { name: 'prefixed', open: async () => prefixed(await holding('01', '01fe', '02', '0200'), '01ff') },
  { name: 'prefixed twice', open: async () => prefixed(prefixed(await holding('fe', 'ff'), 'ff'), 'ff') },
  {
    name: 'overlay',
    async open() {
      const keys = ['', '00', '0001', '01', '80', '80ff', 'ff', 'ffff'];
      const store = overlay(overlay(await holding(...keys)));
      await store.write(keys.map((k) => [k, null]));
      return store;
    },
  },
  {
    name: 'overlay that commits every other write',
    async open() {
      const store = overlay(memoryStore());
      let writes = 0;
      const write = (changes) => Promise.all([writes++ % 2 && store.commit(), store.write(changes)]);
      return { ...store, write };
    },
  },
];

async function holding(...keys) {
  const store = memoryStore();
  await store.write(keys.map((k) => [k, 'ee']));
  return store;
}

// Few, short keys, so that they collide and are prefixes of each other. Hex sorts as bytes do.
const key = fc.array(fc.constantFrom('00', '01', '80', 'ff'), { maxLength: 3 }).map((all) => all.join(''));
const value = fc.option(fc.uint8Array({ maxLength: 3 }).map(toHex), { freq: 3 });
const range = fc.record(
  { start: key, end: key, prefix: key, reverse: fc.boolean(), limit: fc.nat(5) },
  { requiredKeys: [] },
);
const step = fc.tuple(fc.array(fc.tuple(key, value)), fc.array(key), range);

function modelRange(model, { start = '', end = 'g', prefix = '', reverse = false, limit = Infinity }) {
  const keys = [...model.keys()].sort().filter((k) => k >= start && k < end && k.startsWith(prefix));
  return (reverse ? keys.reverse() : keys).slice(0, limit).map((k) => [k, model.get(k)]);
}

describe.each(STORES)('$name', ({ open }) => {
  it('behaves as a sorted map', () =>
    fc.assert(
      fc.asyncProperty(fc.array(step), async (steps) => {
        const [store, model] = [await open(), new Map()];
        for (const [changes, keys, options] of steps) {
          await store.write(changes);
          for (const [k, v] of changes) void (v === null ? model.delete(k) : model.set(k, v));
          expect((await store.getMany(keys)).map(hex)).toEqual(keys.map((k) => model.get(k) ?? null));
          expect(await list(store, options)).toEqual(modelRange(model, options));
        }
        expect(await list(store)).toEqual(modelRange(model, {}));
        await store.close();
      }),
      { numRuns: 50 },
    ));

  it('walks ranges of several pages', async () => {
    const store = await open();
    const model = new Map(Array.from({ length: 512 }, (_, i) => [i.toString(16).padStart(4, '0'), 'aa']));
    await store.write(model);
    for (const options of [{}, { reverse: true, limit: 257 }]) {
      expect(await list(store, options)).toEqual(modelRange(model, options));
    }
  });

  it('keeps its order while many keys come and go between ranges', async () => {
    const [store, model] = [await open(), new Map()];
    const at = (i) => ((i * 389) % 1100).toString(16).padStart(4, '0');
    const all = Array.from({ length: 1100 }, (_, i) => at(i));
    const rounds = [
      [all.slice(0, 9), 'aa'],
      [all, 'bb'],
      [all.filter((k) => k < '0380'), null],
      [all, null],
      [['01'], ''],
    ];
    for (const [keys, v] of rounds) {
      await store.write(keys.map((k) => [k, v]));
      for (const k of keys) void (v === null ? model.delete(k) : model.set(k, v));
      for (const options of [
        { limit: 1 },
        { start: '00f0', limit: 300 },
        { end: '0390', reverse: true, limit: 300 },
      ]) {
        expect(await list(store, options)).toEqual(modelRange(model, options));
      }
    }
  }, 60_000);

  it('shares no memory with its caller', async () => {
    const [store, bytes] = [await open(), Buffer.of(1)];
    const writing = store.write([[bytes, bytes]]);
    bytes.fill(9);
    await writing;
    (await store.get('01')).fill(9);
    for await (const entry of store.range()) entry.value.fill(9);
    expect(await list(store)).toEqual([['01', '01']]);
  });

  it('refuses bad input with a typed error, and writes none of it', async () => {
    const store = await open();
    const good = ['01', '01'];
    for (const changes of [[good, ['zz', '']], [good, ['02']], [good, null], { '01': '01' }, undefined]) {
      await expect(store.write(changes)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    }
    await expect(store.getMany('01')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    expect(await list(store)).toEqual([]);
  });

  it('finishes a write that was made before close, and refuses all after it', async () => {
    const store = await open();
    await store.get('01');
    await Promise.all([store.write([['01', '01']]), store.close(), store.close()]);
    for (const call of [() => store.get(''), () => store.write([]), () => list(store, { limit: 0 })]) {
      await expect(call()).rejects.toMatchObject({ code: 'CLOSED' });
    }
  });

  it('stops a range that is aborted or closed under way', async () => {
    const [store, controller] = [await open(), new AbortController()];
    await store.write(['01', '02'].map((k) => [k, k]));
    const walks = [{ signal: controller.signal }, {}].map((o) => store.range(o)[Symbol.asyncIterator]());
    for (const walk of walks) await walk.next();
    controller.abort('stop');
    await expect(walks[0].next()).rejects.toBe('stop');
    await store.close();
    await expect(walks[1].next()).rejects.toMatchObject({ code: 'CLOSED' });
  });
});

describe('IndexedDB', () => {
  afterEach(() => void vi.restoreAllMocks());

  it('keeps what was written just before close, and lets another tab delete it', async () => {
    const name = freshName();
    const [first, second] = [indexedDbStore(name), indexedDbStore(name)];
    await Promise.all([first.write([['01', '02']]), first.close()]);
    expect(hex(await second.get('01'))).toBe('02');
    await new Promise((onsuccess, onblocked) => {
      Object.assign(indexedDB.deleteDatabase(name), { onsuccess, onblocked });
    });
    expect(await second.get('01')).toBeNull();
  });

  it('rolls a write back when the disk is full', async () => {
    const store = indexedDbStore(freshName());
    await store.write([['01', '01']]);
    vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(() => {
      throw new DOMException('full', 'QuotaExceededError');
    });
    const changes = Object.entries({ '01': null, '02': '02' });
    await expect(store.write(changes)).rejects.toMatchObject({ code: 'STORAGE' });
    expect(await list(store)).toEqual([['01', '01']]);
  });

  it('reports a forbidden database, and tries again later', async () => {
    vi.spyOn(indexedDB, 'open').mockImplementationOnce(() => {
      throw new DOMException('denied', 'SecurityError');
    });
    const store = indexedDbStore(freshName());
    await expect(store.get('01')).rejects.toMatchObject({ code: 'STORAGE' });
    expect(await store.get('01')).toBeNull();
  });
});
