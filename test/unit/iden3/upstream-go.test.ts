import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { GoTree } from '../../interop/iden3/trees.js';
import { expectAgreement } from './tree-support.js';

const trees: GoTree[] = JSON.parse(
  readFileSync(new URL('../../fixtures/iden3/go-trees.json', import.meta.url), 'utf8'),
);

test.each(trees)('agrees with the recorded go-merkletree-sql tree of $adds.length leaves', expectAgreement);

test('the recording holds presence and both kinds of absence', () => {
  const flags = trees.flatMap(({ proofs }) => proofs.map(({ binary }) => binary.slice(0, 2)));
  expect(new Set(flags)).toEqual(new Set(['00', '01', '03']));
});
