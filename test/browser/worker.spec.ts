import { pageProblems, workerReplies } from './support/client.js';
import { expect } from './support/fixtures.js';
import { keyOf, test, valueOf } from './support/oasis.js';

test('a worker that is terminated from outside is replaced', async ({ tab, endpoint, connect }) => {
  const client = await connect([await endpoint()], { workerEngine: { workers: 1, timeoutMs: 2000 } });
  expect((await client.get(keyOf(1))).value).toEqual(valueOf(1));
  await tab.evaluate(({ workers }) => workers.forEach(({ worker }) => worker.terminate()));

  expect((await client.get(keyOf(1500))).value).toEqual(valueOf(1500));
  const answered = await tab.evaluate(({ workers }) => workers.map(({ replies }) => replies > 0));
  expect(answered).toEqual([true, true]);
  // The endpoint is not to blame.
  expect((await client.stats()).endpoints).toMatchObject([{ health: 'ok', failures: 0 }]);
  expect(await pageProblems(tab)).toEqual([]);
});

test('where there is no Worker, proofs are checked on the calling thread', async ({
  tab,
  endpoint,
  connect,
}) => {
  await tab.evaluate(() => Reflect.deleteProperty(globalThis, 'Worker'));
  const client = await connect([await endpoint()]);
  expect((await client.get(keyOf(1))).value).toEqual(valueOf(1));
  expect(await workerReplies(tab)).toBe(0);
  expect(await pageProblems(tab)).toEqual([]);
});
