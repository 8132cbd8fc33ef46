import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { MerklightError } from '../../../src/common/errors.js';
import { never, origin, poolOf, readText } from './support.js';

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance', 'Date'], now: 1_800_000_000_000 });
});
afterEach(() => void vi.useRealTimers());

const ok = () => new Response('ok');
const lie = () => new Response('lie');
const status = (code, headers?) => () => new Response(null, { status: code, headers });
const after = (ms) => () => new Promise((resolve) => setTimeout(() => resolve(ok()), ms));

async function finish(work) {
  await vi.runAllTimersAsync();
  return work;
}

async function verified(link) {
  const text = await readText(link);
  if (text !== 'ok') throw new MerklightError('INVALID_PROOF', 'No.', { reason: 'ROOT_MISMATCH' });
  return text;
}

describe('time', () => {
  it('ends at the deadline, having asked every endpoint, and aborts the requests', async () => {
    const { ask, calls } = poolOf([never, never, never], { deadlineMs: 1000 });
    const [error, at] = await finish(ask().then((result) => [result, performance.now()]));
    expect([error.code, at]).toEqual(['UNAVAILABLE', 1000]);
    expect(error.details.attempts.map((attempt) => attempt.endpoint)).toEqual([0, 1, 2].map(origin));
    expect(calls.map((call) => call.init.signal.aborted)).toEqual([true, true, true]);
  });

  it('times out a body that stalls, and cancels it', async () => {
    const cancel = vi.fn();
    const { ask } = poolOf([() => new Response(new ReadableStream({ cancel }))]);
    expect((await finish(ask())).message).toContain('within 5000 ms');
    expect(cancel).toHaveBeenCalled();
  });

  it('asks the next endpoint beside a slow one, and prefers the winner', async () => {
    const { ask, calls } = poolOf([never, ok]);
    expect([await finish(ask()), await finish(ask())]).toEqual(['ok', 'ok']);
    expect(calls.map(({ to, at }) => `${to}@${at}`)).toEqual(['0@0', '1@1500', '1@1500']);
    expect(calls[0].init.signal.aborted).toBe(true);
  });

  it('still takes the slow answer when the hedge fails', async () => {
    expect(await finish(poolOf([after(3000), status(404)]).ask())).toBe('ok');
  });

  it("passes on the caller's abort, blames nobody and leaves no timer", async () => {
    const { ask, events } = poolOf([never, never]);
    const controller = new AbortController();
    const result = ask(readText, controller.signal);
    await vi.advanceTimersByTimeAsync(2000);
    controller.abort('stop');
    expect([await result, events, vi.getTimerCount()]).toEqual(['stop', [], 0]);
  });
});

describe('retries', () => {
  it.each([408, 429, 500, 503])('of HTTP %i are bounded, and back off', async (code) => {
    const { ask, calls } = poolOf([status(code)], { retries: 4 });
    expect((await finish(ask())).message).toContain(`HTTP ${code}`);
    expect(calls).toHaveLength(5);
    for (let i = 0; i < 4; i++) expect(calls[i + 1].at - calls[i].at).toBeGreaterThanOrEqual(75 * 2 ** i - 1);
  });

  it.each([400, 401, 403, 404])('are not spent on HTTP %i', async (code) => {
    const { ask, calls } = poolOf([status(code)], { retries: 4 });
    expect([(await finish(ask())).code, calls.length]).toEqual(['UNAVAILABLE', 1]);
  });

  it('come after failover', async () => {
    const { ask, calls } = poolOf([status(500), () => Promise.reject(new Error('down')), ok], { retries: 4 });
    expect(await finish(ask())).toBe('ok');
    expect(calls.map(({ to, at }) => `${to}@${at}`)).toEqual(['0@0', '1@0', '2@0']);
  });

  it.each([
    ['3', 3000, 3001],
    [new Date(1_800_000_003_000).toUTCString(), 3000, 3001],
    [new Date(0).toUTCString(), 74, 226],
    ['soon', 74, 226],
  ])('wait as Retry-After: %s says', async (value, least, most) => {
    const busy = status(429, { 'retry-after': value });
    const { ask, calls } = poolOf([({ at }) => (at ? ok() : busy())], { retries: 1 });
    expect(await finish(ask())).toBe('ok');
    expect(calls[1].at).toBeGreaterThanOrEqual(least);
    expect(calls[1].at).toBeLessThanOrEqual(most);
  });

  it('give up at once on a pause past the deadline, which later calls respect too', async () => {
    const { ask, calls } = poolOf([status(503, { 'retry-after': '60' })], { retries: 4 });
    expect((await ask()).message).toContain('HTTP 503');
    expect((await ask()).message).toContain('Retry-After');
    expect(calls).toHaveLength(1);
  });
});

describe('caps', () => {
  it('holds requests past the cap back, and frees the place of an aborted one', async () => {
    const { ask, calls } = poolOf([after(100)], { maxConcurrentRequests: 2 });
    const controller = new AbortController();
    const all = [0, 1, 2, 3, 4, 5].map((i) => ask(readText, i === 2 ? controller.signal : undefined));
    controller.abort('stop');
    expect(await finish(Promise.all(all))).toEqual(['ok', 'ok', 'stop', 'ok', 'ok', 'ok']);
    expect(calls.map((call) => call.at)).toEqual([0, 0, 100, 100, 200]);
  });

  it('stops an endless body at the size cap', async () => {
    const cancel = vi.fn();
    const body = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(100)), cancel });
    const { ask, pool } = poolOf([() => new Response(body)], { maxResponseBytes: 1000 });
    expect(await ask()).toMatchObject({ code: 'LIMIT_EXCEEDED', details: { reason: 'REPLY_TOO_LARGE' } });
    expect([pool.peers[0].bytesReceived, cancel.mock.calls.length]).toEqual([1100, 1]);
  });

  it('takes a body of exactly the cap', async () => {
    expect(await poolOf([ok], { maxResponseBytes: 2 }).ask()).toBe('ok');
  });
});

describe('an endpoint whose proof fails', () => {
  it('is reported, and set aside for a while', async () => {
    const { ask, calls, events, pool } = poolOf([lie, ok], { retries: 4 });
    expect([await ask(verified), await ask(verified)]).toEqual(['ok', 'ok']);
    expect(calls.map((call) => call.to)).toEqual([0, 1, 1]);
    const lastError = { code: 'INVALID_PROOF', details: { reason: 'ROOT_MISMATCH' } };
    expect(events).toMatchObject([{ endpoint: origin(0), health: 'set-aside', lastError }]);
    await pool.hear(pool.peers[0], readText, new AbortController().signal);
    expect(pool.peers[0].health).toBe('set-aside');
    await vi.advanceTimersByTimeAsync(5 * 60_000);
    expect(pool.peers[0].health).toBe('ok');
  });

  it('gives its own error when alone, and is not asked twice', async () => {
    const { ask, calls } = poolOf([lie], { retries: 4 });
    expect(await finish(ask(verified))).toMatchObject({ code: 'INVALID_PROOF' });
    expect(calls).toHaveLength(1);
  });

  it('is not blamed when our engine is at fault', async () => {
    const { ask, events } = poolOf([ok, ok]);
    const ours = new MerklightError('UNSUPPORTED', 'No WASM.', { reason: 'ENGINE_FAILED' });
    expect(await ask(() => Promise.reject(ours))).toBe(ours);
    expect(events).toEqual([]);
  });
});
