import { describe, expect, it } from 'vitest';
import { circomInputs } from '../../../src/systems/iden3/circom.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { emptySlot, engine, otherLeaf, present, root } from './verify-support.js';

const inputs = (claim: any, levels?: number) => circomInputs({ ...claim, levels }, { engine });

describe.skipIf(!hasVectors)('published vectors', () => {
  it('gives their signals', async () => {
    for (const signals of vector('iden3/smt-circom-inputs.json').cases) {
      const siblings = signals.siblings.at(-1) === '0' ? signals.siblings : [...signals.siblings, '0'];
      const proof = { existence: true, siblings: signals.siblings };
      expect(await inputs({ ...signals, proof }, siblings.length)).toEqual({
        ...signals,
        siblings,
        enabled: '1',
        fnc: '0',
        isOld0: '0',
      });
    }
  });
});

it('spells both kinds of exclusion', async () => {
  const shared = { enabled: '1', fnc: '1', root: String(root), value: '0' };
  expect(await inputs(otherLeaf, 4)).toEqual({
    ...shared,
    siblings: [...otherLeaf.proof.siblings, 0].map(String),
    key: '17',
    oldKey: '1',
    oldValue: '11',
    isOld0: '0',
  });
  expect(await inputs(emptySlot, 4)).toEqual({
    ...shared,
    siblings: [...emptySlot.proof.siblings, 0, 0].map(String),
    key: '3',
    oldKey: '0',
    oldValue: '0',
    isOld0: '1',
  });
});

it.each([undefined, 3, 257, Infinity])('refuses %s levels for a proof of depth 3', async (levels) => {
  await expect(inputs(present, levels)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

it('refuses a proof that does not verify', async () => {
  await expect(inputs({ ...present, value: 12n }, 4)).rejects.toMatchObject({ code: 'INVALID_PROOF' });
});
