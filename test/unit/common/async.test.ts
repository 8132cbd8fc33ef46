import { expect, it, vi } from 'vitest';
import { mapLimited, onAbort } from '../../../src/common/async.js';
import { SingleFlight } from '../../../src/common/single-flight.js';

it('calls a listener once, even one added during the abort', () => {
  const [controller, listener] = [new AbortController(), vi.fn()];
  onAbort(controller.signal, () => onAbort(controller.signal, listener));
  onAbort(controller.signal, () => listener('released'))();
  controller.abort();
  expect(listener.mock.calls).toEqual([[]]);
});

it('maps in order, and starts nothing after a failure', async () => {
  const late = (ms) => new Promise((resolve) => setTimeout(resolve, ms, ms));
  expect(await mapLimited([9, 1, 5, 2], 2, late)).toEqual([9, 1, 5, 2]);
  const map = vi.fn(late).mockRejectedValueOnce('no');
  await expect(mapLimited([1, 1, 1, 1], 2, map)).rejects.toBe('no');
  await map.mock.results[1].value;
  expect(map).toHaveBeenCalledTimes(2);
});

it('merges equal work, and aborts it only with its last caller', async () => {
  const flights = new SingleFlight();
  const work = vi.fn((signal) => new Promise((resolve) => onAbort(signal, () => resolve('late'))));
  const callers = [new AbortController(), new AbortController()];
  const results = callers.map(({ signal }) => flights.join('key', signal, work).catch((error) => error));
  for (const [i, caller] of callers.entries()) {
    expect(work.mock.calls.map(([signal]) => signal.aborted)).toEqual([false]);
    caller.abort(i);
    expect(await results[i]).toBe(i);
  }
  expect(work.mock.calls[0][0].aborted).toBe(true);
  expect(await flights.join('key', new AbortController().signal, async () => 'fresh')).toBe('fresh');
});
