import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeProof } from '../../../src/systems/iden3/proof.js';
import { P, referenceTree } from '../../reference/iden3.js';
import { anyByteEdits, anyEdit, editList, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { check, emptySlot, otherLeaf, outcome, present } from './verify-support.js';

const anyKey = fc.oneof(fc.bigInt(0n, 40n), fc.noBias(fc.bigInt(0n, P - 1n)));
const anyClaim = fc.constantFrom<any>(present, otherLeaf, emptySlot);
const REFUSED = /^(INVALID_PROOF|LIMIT_EXCEEDED) [A-Z_]+$/;

it('answers as the tree does', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(anyKey, anyKey)), fc.array(anyKey), async (pairs, others) => {
      const leaves = new Map(pairs);
      const { root, prove } = referenceTree([...leaves]);
      for (const key of [...leaves.keys(), ...others]) {
        const value = leaves.get(key) ?? null;
        expect(await check({ root, key, value, proof: prove(key) })).toBe(value);
      }
    }),
  ));

it('refuses every changed binary proof', () =>
  fc.assert(
    fc.asyncProperty(anyClaim, anyByteEdits, async (claim, edits) => {
      const good = encodeProof(claim.proof);
      const proof = mutate(good, edits);
      fc.pre(Buffer.compare(good, proof) !== 0);
      expect(await outcome({ value: 11n, ...claim, proof })).toMatch(REFUSED);
    }),
    { numRuns: 3000 },
  ));

it('gives no wrong answer for edited siblings, a changed verdict or stray JSON', () =>
  fc.assert(
    fc.asyncProperty(
      anyClaim,
      fc.oneof(
        anyEdit(anyKey).map((edit) => (proof: any) => ({ siblings: editList(proof.siblings, edit) })),
        fc
          .dictionary(
            fc.constantFrom(
              'existence',
              'siblings',
              'node_aux',
              'aux_node',
              'auxExistence',
              'value',
              'toJSON',
            ),
            fc.oneof(fc.jsonValue(), fc.boolean(), fc.record({ key: anyKey, value: anyKey })),
            { maxKeys: 2 },
          )
          .map((fields) => () => fields),
      ),
      async (claim, change) => {
        const result = await outcome({
          value: 11n,
          ...claim,
          proof: { ...claim.proof, ...change(claim.proof) },
        });
        if (typeof result === 'string') expect(result).toMatch(REFUSED);
        else expect(result).toBe(claim.value ?? null);
      },
    ),
    { numRuns: 2000 },
  ));
