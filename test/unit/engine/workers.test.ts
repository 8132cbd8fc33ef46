import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { workerEngine } from '../../../src/engine/worker-engine.js';
import { digest, fakeWorkers, hash, hashEach, texts } from './support.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers().unstubAllGlobals());

function start(fate?, options?) {
  const { made, FakeWorker } = fakeWorkers(fate);
  vi.stubGlobal('Worker', FakeWorker);
  const engine = workerEngine(options);
  onTestFinished(() => engine.close());
  return { engine, made };
}

it('sends the calls of one tick in one message', async () => {
  const { engine, made } = start();
  expect(made).toEqual([]);
  expect(await hashEach(engine, texts(100))).toEqual(texts(100).map(digest));
  expect(made.map((worker) => worker.messages)).toEqual([1]);
  await hashEach(engine, texts(100));
  expect(made.map((worker) => worker.messages)).toEqual([2]);
});

it.each([1, 3])('spreads a large batch over %i workers when that is the limit', async (workers) => {
  const { engine, made } = start(undefined, { workers });
  const all = texts(400, 100);
  expect(await hashEach(engine, all)).toEqual(all.map(digest));
  expect(made.map((worker) => worker.messages > 1)).toEqual(Array(workers).fill(true));
});

it.each(['dies', 'silent'])('replaces a worker that %s', async (fate) => {
  const { engine, made } = start((n) => (n ? 'works' : fate));
  const answers = hashEach(engine, texts(5));
  await vi.advanceTimersByTimeAsync(fate === 'silent' ? 10_000 : 0);
  expect(await answers).toEqual(texts(5).map(digest));
  expect(made.map((worker) => worker.terminated)).toEqual([true, false]);
});

it.each(['dies', 'silent'])('fails a call after three workers (%s), and serves the next', async (fate) => {
  const { engine, made } = start((n) => (n < 3 ? fate : 'works'));
  const error = hash(engine, 'a').catch((e) => e);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(await error).toMatchObject({ code: 'UNSUPPORTED', details: { reason: 'ENGINE_FAILED' } });
  expect(made).toHaveLength(3);
  expect(await hash(engine, 'b')).toBe(digest('b'));
});

it('ends an idle worker, and starts another when needed', async () => {
  const { engine, made } = start();
  await hash(engine, 'a');
  await vi.advanceTimersByTimeAsync(30_000);
  expect(await hash(engine, 'b')).toBe(digest('b'));
  expect(made.map((worker) => worker.terminated)).toEqual([true, false]);
});

it.each(['silent', 'never loads'])('leaves nothing behind when closed over a worker (%s)', async (fate) => {
  const { engine, made } = start(() => fate);
  const error = hash(engine, 'a').catch((e) => e);
  await vi.advanceTimersByTimeAsync(1);
  engine.close();
  expect(await error).toMatchObject({ code: 'CLOSED' });
  expect(made.map((worker) => worker.terminated)).toEqual([true]);
  expect(vi.getTimerCount()).toBe(0);
});

it('starts from a blob when the worker file is not served', async () => {
  const { engine, made } = start((n) => (n ? 'works' : 'missing'));
  expect(await hash(engine, 'a')).toBe(digest('a'));
  expect(made[1]).toMatchObject({ url: expect.stringMatching(/^blob:/), messages: 1 });
});

it.each(['forbidden', 'missing', 'never loads'])('falls back to this thread (%s)', async (fate) => {
  const { engine, made } = start(() => fate);
  const answer = hash(engine, 'a');
  await vi.advanceTimersByTimeAsync(fate === 'never loads' ? 10_000 : 0);
  expect(await answer).toBe(digest('a'));
  expect(made[0].messages).toBe(0);
});

it.each([{ workers: 0 }, { timeoutMs: -1 }, { workers: 1.5 }])('refuses %j', (options) => {
  expect(() => workerEngine(options)).toThrow(Object.keys(options)[0]);
});
