import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { ProtoMessage } from '../../../src/common/protobuf-reader.js';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { checkStoreProof } from '../../../src/systems/cosmos/kernel.js';
import { verify, verifyIcs23 } from '../../../src/systems/cosmos/verify.js';
import { hasVectors, vector, vectorPath } from '../../support/vectors.js';

const engine = inlineEngine();
const message = (hex: string) => new ProtoMessage(Buffer.from(hex, 'hex'));

describe.skipIf(!hasVectors)('public vectors', () => {
  test.each(['iavl', 'tendermint', 'smt'] as const)('ICS-23 proofs of %s', async (spec) => {
    const files = readdirSync(vectorPath(`cosmos/ics23/${spec}`));
    expect(files).toHaveLength(6);
    for (const file of files) {
      const { root, proof, items, ...single } = vector(`cosmos/ics23/${spec}/${file}`);
      for (const { key, value } of items ?? [single]) {
        const answer = await verifyIcs23({ root, key, proof, spec }, { engine });
        expect(answer.value && toHex(answer.value), file).toBe(value || null);
        await expect(
          verifyIcs23({ root: '11'.repeat(32), key, proof, spec }, { engine }),
        ).rejects.toMatchObject({
          details: { reason: 'ROOT_MISMATCH' },
        });
      }
    }
  });

  test('store proofs', async () => {
    const cases = vector('cosmos/store-proofs/two_op_proofs.json');
    expect(cases.length).toBeGreaterThan(2);
    for (const { store, key, value, proofOps, app_hash } of cases) {
      const claim = { root: app_hash, store, key: Buffer.from(key, 'base64'), proof: proofOps };
      expect(Buffer.from((await verify(claim, { engine })).value!).toString('base64')).toBe(value);
    }
  });

  test.each(['membership_key_0', 'non-membership_key_1'])('simd %s', async (name) => {
    const { consensus_state_hex, membership_msg } = vector(`cosmos/simd/verify_${name}.json`);
    const root = message(consensus_state_hex).message(2).bytes(1);
    const [store, key] = membership_msg.path.map(utf8);
    const [keyProof, storeProof] = message(membership_msg.proof).repeated(1);
    const { value } = await checkStoreProof(engine, root, store, key, keyProof, storeProof);
    expect(value && toHex(value)).toBe(membership_msg.value || null);
  });
});
