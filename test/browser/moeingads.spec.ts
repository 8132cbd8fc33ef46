import { hasVectors } from '../support/vectors.js';
import { fixtureCases, vectorCases } from '../unit/moeingads/stores.js';
import { pageProblems, workerReplies } from './support/client.js';
import { expect, test } from './support/fixtures.js';

test('checks the vectors and the Go stores in the worker', async ({ tab }) => {
  const cases = [...fixtureCases(), ...(hasVectors ? vectorCases() : [])];
  const outcomes = await tab.evaluate(
    async ({ load }, claims) => {
      const { verify } = await load('merklight/moeingads');
      return Promise.all(
        claims.map((claim) =>
          verify(claim).then(
            ({ value }: any) => value,
            (error: any) => error.details.reason,
          ),
        ),
      );
    },
    cases.map(({ claim }) => claim),
  );
  const shown = outcomes.map((each) =>
    each instanceof Uint8Array ? Buffer.from(each).toString('hex') : each,
  );
  expect(shown).toEqual(cases.map(({ expected }) => expected));
  expect(await workerReplies(tab)).toBeGreaterThan(0);
  expect(await pageProblems(tab)).toEqual([]);
});
