import { parseEndpoints } from '../../../src/rpc/endpoint.js';
import { httpFailure } from '../../../src/rpc/http.js';
import { Pool } from '../../../src/rpc/pool.js';

export const never = () => new Promise<never>(() => undefined);
export const origin = (index) => `http://127.0.0.1:${9000 + index}`;

export async function readText(link) {
  const { status, body } = await link.request({});
  if (status !== 200) throw httpFailure(status);
  return new TextDecoder().decode(body);
}

/** A pool with one mocked endpoint for each handler. `ask` gives the answer or the error. */
export function poolOf(handlers, { endpoints = handlers.map((_, i) => origin(i)), ...options } = {}) {
  const calls = [];
  const events = [];
  const start = performance.now();
  const pool = new Pool(parseEndpoints({ endpoints }), {
    deadlineMs: 10_000,
    requestTimeoutMs: 5000,
    retries: 0,
    maxConcurrentRequests: 4,
    maxResponseBytes: 1 << 20,
    onHealth: (stats) => events.push(stats),
    async fetch(url, init) {
      const to = Number(new URL(url).port) - 9000;
      calls.push({ to, at: performance.now() - start, url, init });
      return handlers[to](calls.at(-1));
    },
    ...options,
  });
  const ask = (task = readText, signal = new AbortController().signal) =>
    pool.prove(task, signal).catch((error) => error);
  return { pool, calls, events, ask };
}
