import { expect, it, vi } from 'vitest';
import { prefetch } from '../../../src/cache/prefetch.js';
import { importSnapshot } from '../../../src/cache/snapshot/index.js';
import { MerklightError } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { codeOf, failure } from '../client/harness.js';
import { SYSTEMS, fileOf, noNetwork, setUp } from './snapshot-support.js';

const HOUR = 3_600_000;
/** A read that waited for this source would outlast the test. */
const silent = { name: 'own', id: 'own', latest: () => new Promise(() => undefined) };

it.each(SYSTEMS)('%s: reads what was prefetched after a reload with no network', async (name) => {
  const { head, keys, ranges, open, readAll } = await setUp(name);
  const [store, start, onProgress] = [memoryStore(), Date.now(), vi.fn()];
  const online = open({
    store,
    trust: { ...silent, latest: () => ({ ...head, time: undefined }) },
    now: () => start,
  });
  const { entries } = await prefetch(online, { keys, prefixes: ranges, onProgress });
  const total = keys.length + ranges.length;
  expect(onProgress).toHaveBeenLastCalledWith({ done: total, total, entries });

  const limits = { deadlineMs: HOUR };
  const offline = open({ store, trust: silent, fetch: noNetwork, now: () => start + HOUR, limits });
  expect((await offline.get(keys[0], { allowStale: true })).head.ageMs).toBe(HOUR);
  const answers = await readAll(offline, { allowStale: true });
  expect(answers).toEqual(await readAll(open()));
  expect([answers.length - 1, offline.stats().requests]).toEqual([entries, 0]);
});

it('moves on to the new head when a slow source does answer', async () => {
  const { net, head, keys, open } = await setUp('oasis');
  let latest: any = head;
  const client = open({ trust: { name: 'own', latest: () => latest }, limits: { refreshMs: 0 } });
  await prefetch(client, { keys });
  let answer;
  latest = new Promise((resolve) => (answer = resolve));
  expect((await client.get(keys[0], { allowStale: true })).head.height).toBe(head.height);
  const ready = new Promise((resolve) => client.on('status', resolve));
  answer(net.commit());
  expect(await ready).toMatchObject({ type: 'ready', head: { height: net.head().height } });
});

it('refuses bad input before any request, and does not hide a full disk', async () => {
  const { keys, open } = await setUp('oasis');
  const client = open();
  for (const options of [undefined, { keys: 'aa' }, { keys, prefixes: [{}] }, { keys, onProgress: 1 }])
    expect(await codeOf(prefetch(client, options as any))).toBe('INVALID_INPUT');
  expect(client.stats().requests).toBe(0);
  expect(await codeOf(prefetch((await setUp('keybase')).open(), { prefixes: ['00'] }))).toBe('UNSUPPORTED');
  const store = memoryStore();
  vi.spyOn(store, 'write').mockRejectedValue(new Error('full'));
  expect(await codeOf(prefetch(open({ store }), { keys }))).toBe('STORAGE');
});

it.each(SYSTEMS)('%s: a second prefetch puts back what a deleted database held', async (name) => {
  const { head, keys, open } = await setUp(name);
  const [store, start] = [memoryStore(), Date.now()];
  const online = open({ store, trust: { ...silent, latest: () => head }, now: () => start });
  await prefetch(online, { keys });
  for await (const { key } of store.range({})) await store.write([[key, null]]);
  await prefetch(online, { keys });

  const trust = { ...silent, latest: noNetwork };
  const offline = open({ store, trust, fetch: noNetwork, limits: { retries: 0 } });
  expect((await offline.getMany(keys, { allowStale: true })).values).toEqual(
    (await online.getMany(keys)).values,
  );
});

it.each(SYSTEMS)('%s: says so when the store has no room for a prefetch or an import', async (name) => {
  const { keys, ranges, open, readAll } = await setUp(name);
  const roomy = open();
  await readAll(roomy);
  const small = () => open({ limits: { maxStoreBytes: 1024 } });
  const tooSmall = { code: 'LIMIT_EXCEEDED', details: { reason: 'CACHE_TOO_SMALL' } };
  expect(await failure(prefetch(small(), { keys, prefixes: ranges }))).toMatchObject(tooSmall);
  expect(await failure(importSnapshot(small(), await fileOf(roomy)))).toMatchObject(tooSmall);
});

it('does not forget a fork over other failures', async () => {
  const { head, keys, open } = await setUp('oasis');
  const latest = vi.fn().mockResolvedValueOnce(head);
  const client = open({ trust: { name: 'own', latest }, limits: { refreshMs: 0 } });
  await client.get(keys[0]);
  for (const code of ['FORK_DETECTED', 'STALE_HEAD', 'UNAVAILABLE'] as const) {
    latest.mockRejectedValueOnce(new MerklightError(code, 'No head.'));
    expect(await codeOf(client.get(keys[0], { allowStale: true }))).toBe('FORK_DETECTED');
  }
  latest.mockRejectedValueOnce(new MerklightError('FORK_DETECTED', 'No head.'));
  expect(await codeOf(client.at(head.height).get(keys[0]))).toBe('FORK_DETECTED');
});
