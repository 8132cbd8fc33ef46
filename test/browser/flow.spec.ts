import { hexToBytes } from '@noble/hashes/utils.js';
import { hasVectors } from '../support/vectors.js';
import { goCases, vectorCases } from '../unit/flow/cases.js';
import { expect, test } from './support/fixtures.js';

test('the worker gives the answers of the vectors and of flow-go', async ({ tab }) => {
  const all = hasVectors ? [goCases(), vectorCases()] : [goCases()];
  const cases = { reads: all.flatMap(({ reads }) => reads), writes: all.flatMap(({ writes }) => writes) };
  const { values, roots, workers } = await tab.evaluate(async (page, { reads, writes }) => {
    const { verify, partialLedger } = await page.load('merklight/flow');
    const values = await Promise.all(reads.map(async ({ claim }) => (await verify(claim)).value));
    const roots = await Promise.all(
      writes.map(async ({ claim, changes }) => (await (await partialLedger(claim)).set(changes)).root),
    );
    return { values, roots, workers: page.workers.length };
  }, cases);
  expect(values).toEqual(cases.reads.map(({ value }) => (value ? hexToBytes(value) : null)));
  expect(roots).toEqual(cases.writes.map(({ root }) => hexToBytes(root)));
  expect(workers).toBeGreaterThan(0);
});
