import { afterEach, expect, test, vi } from 'vitest';
import { memoryStore, type Store } from '../../../src/store/index.js';
import { collect, newTree } from './tree-support.js';

const leaves = [0n, 1n, 2n, 6n].map((key) => [key, key + 10n] as const);

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

test('writes from two handles are made in order, and none is lost', async () => {
  const store = memoryStore();
  const handles = await Promise.all([newTree({ store }), newTree({ store: { ...store } })]);
  const many = Array.from({ length: 20 }, (_, i) => [i, i] as const);
  const adds = many.map(([key, value], i) => handles[i % 2]!.add(key, value));
  await Promise.all([...adds, handles[0].delete(19)]);
  expect(await handles[1].root()).toBe(await (await newTree()).addMany(many.slice(0, 19)));
});

test('trees of one store stay apart, under smt/', async () => {
  const store = memoryStore();
  await (await newTree({ store, name: 'a/n' })).addMany(leaves);
  expect(await (await newTree({ store, name: 'a' })).root()).toBe(0n);
  for await (const { key } of store.range()) expect(new TextDecoder().decode(key)).toMatch(/^smt\//);
});

test('a write that the store refuses leaves the tree as it was, and usable', async () => {
  const store = memoryStore();
  const write = vi.fn<Store['write']>(store.write);
  const tree = await newTree({ store: { ...store, write } });
  write.mockClear().mockRejectedValueOnce(new Error('disk full'));
  await expect(tree.addMany(leaves)).rejects.toMatchObject({ code: 'STORAGE' });
  expect(await tree.root()).toBe(0n);
  await tree.addMany(leaves);
  expect(write).toHaveBeenCalledTimes(2);
  expect(await (await newTree({ store })).get(6)).toBe(16n);
  await store.close();
  await expect(tree.get(6)).rejects.toMatchObject({ code: 'CLOSED' });
});

test('damage to the head or any node is a STORAGE error, never a wrong answer', async () => {
  const store = memoryStore();
  await (await newTree({ store })).addMany(leaves);
  const records = (await collect(store.range())).filter(({ value }) => value.length > 1);
  expect(records).toHaveLength(8);
  const reads = [
    async () => (await newTree({ store })).dump(),
    async () =>
      (await newTree({ store })).addMany([
        [4, 0],
        [3, 0],
        [10, 0],
        [14, 0],
      ]),
    async () => {
      const tree = await newTree({ store });
      for (const [key, value] of leaves) expect(await tree.get(key)).toBe(value);
    },
  ];
  for (const { key, value } of records) {
    const flips = [0, 1, 2, 33, 34, 65].flatMap((at) =>
      [1, 128].map((bit) => value.map((byte, i) => (i === at ? byte ^ bit : byte))),
    );
    const others = records.map((record) => record.value).filter((other) => other !== value);
    for (const damage of [null, new Uint8Array(), value.subarray(0, -1), ...flips, ...others]) {
      await store.write([[key, damage]]);
      for (const read of reads) {
        await expect(read()).rejects.toMatchObject({ code: 'STORAGE', details: { reason: 'DAMAGED' } });
      }
    }
    await store.write([[key, value]]);
  }
});

test('a write waits for the Web Lock, and fails rather than go ahead of another tab', async () => {
  const tree = await newTree();
  vi.useFakeTimers();
  const request = (_name: string, { signal }: LockOptions) =>
    new Promise((_, reject) => signal!.addEventListener('abort', () => reject(signal!.reason)));
  vi.stubGlobal('navigator', { locks: { request } });
  const outcome = tree.add(1, 2).catch((error) => error);
  await vi.advanceTimersByTimeAsync(60_000);
  expect(await outcome).toMatchObject({ code: 'STORAGE', details: { reason: 'LOCKED' } });
  expect(await tree.get(1)).toBeNull();
});

test('a frame that is refused locks can still write', async () => {
  vi.stubGlobal('navigator', {
    locks: { request: () => Promise.reject(new DOMException('', 'SecurityError')) },
  });
  const tree = await newTree();
  await tree.add(1, 2);
  expect(await tree.get(1)).toBe(2n);
});
