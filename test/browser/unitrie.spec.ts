import { hasVectors } from '../support/vectors.js';
import { vectorCases } from '../unit/unitrie/cases.js';
import { expect, test } from './support/fixtures.js';

test('verifies the unitrie vectors in the worker', async ({ tab }) => {
  test.skip(!hasVectors, 'The public test vectors are missing.');
  const cases = vectorCases();
  const { outcomes, workers } = await tab.evaluate(
    async (page, claims) => {
      const { verify } = await page.load('merklight/unitrie');
      const outcomes = await Promise.all(
        claims.map((claim) =>
          verify(claim).then(
            ({ value }) =>
              value && Array.from(value, (byte: number) => byte.toString(16).padStart(2, '0')).join(''),
            (error) => error.details.reason,
          ),
        ),
      );
      return { outcomes, workers: page.workers.length };
    },
    cases.map(({ claim }) => claim),
  );
  expect(outcomes).toEqual(cases.map(({ outcome }) => outcome));
  expect(workers).toBeGreaterThan(0);
});
