import { afterEach, expect, test, vi } from 'vitest';
import { utf8 } from '../../../src/common/bytes.js';
import { type SchedulerOptions, createScheduler } from '../../../src/scheduler/index.js';
import { memoryStore } from '../../../src/store/memory-store.js';

const PREFIX = 'scheduler/64656661756c74/';
const never = () => new Promise(() => undefined);

function setup(handlers: SchedulerOptions['handlers'] = {}, options: Partial<SchedulerOptions> = {}) {
  const store = memoryStore();
  const clock = { time: 1000 };
  const open = (more: Partial<SchedulerOptions> = {}) =>
    createScheduler({
      store,
      now: () => clock.time,
      handlers: { echo: (input) => input, ...handlers },
      ...options,
      ...more,
    });
  const keys = async (folder: string) => {
    const found = [];
    for await (const { key } of store.range({ prefix: utf8(PREFIX + folder) })) found.push(key);
    return found;
  };
  return { store, clock, open, keys, scheduler: open() };
}

/** A handler that writes, then waits to be let through. */
function gate() {
  let enter!: () => void;
  let pass!: () => void;
  const entered = new Promise<void>((resolve) => (enter = resolve));
  const passed = new Promise<void>((resolve) => (pass = resolve));
  const handlers: SchedulerOptions['handlers'] = {
    async slow(_, { store }) {
      await store.write([['01', '01']]);
      enter();
      await passed;
    },
  };
  return { handlers, entered, pass };
}

afterEach(() => void vi.useRealTimers());

test('runs in time order, never early, and a bounded number to a tick', async () => {
  const { scheduler, clock } = setup({}, { maxPerTick: 2 });
  const input = { text: 'n1', big: 2n ** 200n, bytes: Uint8Array.of(1), list: [null, 1.5] };
  for (const at of [4096, 1999.5, 3000]) await scheduler.schedule({ task: 'echo', at, input });
  clock.time = 1999.9;
  expect(await scheduler.tick()).toEqual({ results: [], nextAt: 2000 });
  clock.time = 5000;
  expect(await scheduler.tick()).toMatchObject({
    results: [{ dueAt: 2000, value: input }, { dueAt: 3000 }],
    nextAt: 4096,
  });
  expect(await scheduler.tick()).toMatchObject({ results: [{ dueAt: 4096 }], nextAt: null });
});

test('missed repeats run once, and scheduling again keeps the time and the results', async () => {
  const { scheduler, clock, open } = setup();
  const task = { id: 'a', task: 'echo', everyMs: 100 };
  await scheduler.schedule({ ...task, input: { x: 1, y: 2 } });
  clock.time = 9950;
  expect(await scheduler.tick()).toMatchObject({ results: [{ dueAt: 1000 }], nextAt: 10_000 });
  await open().schedule({ ...task, input: { y: 2, x: 1 }, at: 20_000 });
  expect(await scheduler.list()).toEqual([{ ...task, input: { x: 1, y: 2 }, at: 10_000 }]);
  expect(await scheduler.results('a')).toHaveLength(1);
  await scheduler.schedule({ ...task, input: 'other' });
  expect(await scheduler.results('a')).toEqual([]);
});

test('failing, hanging and unknown tasks leave nothing and block nothing', async () => {
  const after =
    (end: () => unknown) =>
    async (key: string, { store }: { store: SchedulerOptions['store'] }) => {
      await store.write([[key, 'ff']]);
      return end();
    };
  const { scheduler, store, open } = setup(
    {
      throws: after(() => Promise.reject(Object.create(null))),
      hangs: after(never),
      unstorable: after(() => new Map()),
      works: after(() => 1),
    },
    { timeoutMs: 1000 },
  );
  vi.useFakeTimers();
  for (const [at, task] of ['throws', 'hangs', 'toString', 'unstorable', 'works'].entries()) {
    await open({ handlers: undefined }).schedule({ task, at, input: `0${at}` });
  }
  const tick = scheduler.tick();
  await vi.advanceTimersByTimeAsync(1000);
  const codes = (await tick).results.map((result) => result.ok || result.error.code);
  expect(codes).toEqual(['FAILED', 'TIMEOUT', 'UNKNOWN_TASK', 'INVALID_INPUT', true]);
  expect(await store.getMany(['00', '01', '03', '04'])).toEqual([null, null, null, Uint8Array.of(255)]);
});

test.each([false, true])('a run commits in one write (refused: %s)', async (refused) => {
  const { handlers, entered, pass } = gate();
  const { scheduler, store } = setup(handlers);
  await scheduler.schedule({ task: 'slow', everyMs: 10 });
  const tick = scheduler.tick();
  await entered;
  const write = vi.spyOn(store, 'write');
  if (refused) write.mockRejectedValueOnce(new Error('full'));
  pass();
  const result = refused ? { error: { code: 'STORAGE' } } : { ok: true };
  expect(await tick).toMatchObject({ results: [result], nextAt: 1010 });
  expect(write).toHaveBeenCalledTimes(refused ? 2 : 1);
  expect(await store.get('01')).toEqual(refused ? null : Uint8Array.of(1));
});

test.each(['cancel', 'cancel and schedule', 'takeover', 'close'])('%s during a run wins', async (event) => {
  const { handlers, entered, pass } = gate();
  const { scheduler, store, open, clock } = setup(handlers, { maxPerTick: 1 });
  const other = open({ handlers: { slow: () => 'other' } });
  const task = { id: 'a', task: 'slow', everyMs: 10 };
  await scheduler.schedule(task);
  const tick = scheduler.tick();
  await entered;
  expect(await other.tick()).toEqual({ results: [], nextAt: 61_000 });
  if (event.startsWith('cancel')) expect(await other.cancel('a')).toBe(true);
  if (event === 'cancel and schedule') await other.schedule(task);
  if (event === 'takeover') clock.time = 61_000;
  if (event === 'close') await scheduler.close();
  expect((await other.tick()).results).toHaveLength(event === 'cancel' ? 0 : 1);
  pass();
  expect((await tick).results).toEqual([]);
  expect(await store.get('01')).toBeNull();
});

test('results are bounded for each task, and in all', async () => {
  const { scheduler, clock, keys } = setup({}, { maxPerTick: 1000 });
  await scheduler.schedule({ id: 'a', task: 'echo', everyMs: 1 });
  for (let i = 0; i < 270; i++) await scheduler.schedule({ task: 'echo' });
  for (; clock.time < 1020; clock.time++) await scheduler.tick();
  const times = (await scheduler.results('a')).map(({ dueAt }) => dueAt);
  expect(times).toEqual(Array.from({ length: 16 }, (_, i) => 1019 - i));
  expect(await keys('results/')).toHaveLength(257);
});

test('damaged and lost records block nothing', async () => {
  const { scheduler, store, keys } = setup();
  for (const id of ['a', 'b', 'c']) await scheduler.schedule({ id, task: 'echo' });
  await scheduler.schedule({ id: 'later', task: 'echo', at: 5000 });
  const damaged = ['task/a', 'results/b', 'results/orphan', 'ended', 'queue/', 'queue/0000000000000000later'];
  await store.write([[(await keys('queue/'))[2]!, null]]);
  await store.write(damaged.map((name) => [utf8(PREFIX + name), '017b']));
  expect(await scheduler.tick()).toMatchObject({ results: [{ id: 'b' }, { id: 'c' }], nextAt: 5000 });
  expect(await keys('queue/')).toHaveLength(1);
  expect(await keys('results/')).toHaveLength(2);
});

test('start wakes for new tasks, outlives errors, and ends with close', async () => {
  vi.useFakeTimers();
  const { scheduler } = setup({}, { now: undefined });
  const onError = vi.fn();
  scheduler.start({ onResult: () => JSON.parse('{'), onError });
  await scheduler.schedule({ id: 'a', task: 'echo', at: new Date(Date.now() + 100), everyMs: 100 });
  await vi.advanceTimersByTimeAsync(350);
  expect(await scheduler.results('a')).toHaveLength(3);
  expect(onError).toHaveBeenCalledTimes(3);
  await scheduler.close();
  await vi.advanceTimersByTimeAsync(0);
  expect(vi.getTimerCount()).toBe(0);
  await expect(scheduler.tick()).rejects.toMatchObject({ code: 'CLOSED' });
});

test.each([
  { task: 'typo' },
  { id: '' },
  { id: '\ud800' },
  { at: new Date(NaN) },
  { everyMs: 0 },
  { input: () => 1 },
  { input: 'x'.repeat(70_000) },
])('refuses bad input %#', async (bad) => {
  const scheduled = setup().scheduler.schedule({ task: 'echo', ...bad });
  await expect(scheduled).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});
