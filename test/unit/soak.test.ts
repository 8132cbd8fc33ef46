import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { growthOf } from '../soak/memory.js';
import { Timeline } from '../soak/model.js';
import { seeded } from '../soak/random.js';
import { Reader } from '../soak/reader.js';

it('passes a short soak', { timeout: 300_000 }, async () => {
  const command = ['--import', 'tsx', 'test/soak/run.ts', '--seed', '1', '--reads', '200'];
  const { stdout } = await promisify(execFile)(process.execPath, command);
  expect(stdout).toMatch(/^wrong( +0){5}$/m);
  expect(stdout).toMatch(/^Passed\.$/m);
});

const head = { root: 5n, height: 1n };

it.each([
  ['a true answer', () => ({ head, value: 1 }), 0],
  ['another value', () => ({ head, value: 2 }), 1],
  ['a root that the chain never had', () => ({ head: { ...head, root: 6n }, value: 1 }), 1],
  ['an untyped error', () => Promise.reject(new TypeError('bug')), 1],
])('the soak judges %s', async (_, get, problems) => {
  const timeline = new Timeline();
  timeline.add(head, 0);
  const same = (value: unknown) => value;
  const subject = { client: { on() {}, get }, key: same, plain: same, expected: () => 1 };
  const onlyGets = { ...seeded(1), fraction: () => 0.5 };
  const reader = new Reader(subject, timeline, {} as any, onlyGets, new AbortController().signal);
  await reader.read(false);
  expect(reader.problems).toHaveLength(problems);
});

it('the soak tells growth from noise and from warming up', () => {
  const flat = { 'heap KiB': 0, 'array buffers KiB': 0, 'WASM KiB': 0, timers: 0, listeners: 0 };
  const growing = (heap: (i: number) => number) =>
    growthOf(Array.from({ length: 30 }, (_, i) => ({ ...flat, 'heap KiB': heap(i) })))
      .filter(({ grows }) => grows)
      .map(({ what }) => what);
  expect(growing((i) => 500 * Math.min(i, 9) + (i % 4 ? 0 : 900))).toEqual([]);
  expect(growing((i) => 30 * i)).toEqual(['heap KiB']);
});
