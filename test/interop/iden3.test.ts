import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { expectAgreement } from '../unit/iden3/tree-support.js';
import { goTrees, recordedTrees } from './iden3/trees.js';
import { buildGo } from './support/go.js';

beforeAll(() => buildGo('iden3').then(() => {}));

test('random go-merkletree-sql trees agree with ours, and their proofs verify', async () => {
  const trees = await goTrees(fc.readConfigureGlobal().seed!, 100, [0, 1, 2, 3, 10, 100, 500]);
  expect(trees.flatMap(({ proofs }) => proofs)).toHaveLength(700);
  for (const tree of trees) await expectAgreement(tree);
});

test('the fixture is what the Go program prints', async () => {
  const fixture = readFileSync(new URL('../fixtures/iden3/go-trees.json', import.meta.url), 'utf8');
  expect(await recordedTrees()).toEqual(JSON.parse(fixture));
});
