import { describe, expect, it } from 'vitest';
import { inlineEngine } from '../../../src/index.js';
import { elementFromHex } from '../../../src/systems/iden3/field.js';
import { verifyGist } from '../../../src/systems/iden3/index.js';
import { hasVectors, vector } from '../../support/vectors.js';

const engine = inlineEngine();
const claims = () =>
  vector('iden3/gist-proofs.json').cases.map(({ did, stateInfo: { global, info }, expected }) => ({
    root: `0x${global.root}`,
    id: did,
    value: info && elementFromHex(info.state, 'state'),
    proof: global.proof,
    expected,
  }));

describe.skipIf(!hasVectors)('verifyGist', () => {
  it('checks the vectors, with the identifier in every form', async () => {
    for (const claim of claims()) {
      const { idInt, idHex, existence } = claim.expected;
      for (const id of [
        claim.id,
        `${claim.id}#state-info`,
        claim.id.split(':').at(-1),
        idInt,
        `0x${idHex}`,
      ]) {
        expect(await verifyGist({ ...claim, id }, { engine })).toEqual({
          value: existence ? claim.value : null,
        });
      }
    }
  });

  it('takes the state from a tuple, but never its root or key', async () => {
    const [{ root, id, value, proof }, other] = claims();
    const tuple = [1n, true, proof.siblings, 2n, value, false, 0n, 0n];
    expect(await verifyGist({ root, id, proof: tuple }, { engine })).toEqual({ value });
    const misplaced = verifyGist({ root, id: other.id, proof: tuple }, { engine });
    await expect(misplaced).rejects.toMatchObject({ details: { reason: 'ROOT_MISMATCH' } });
  });

  it('refuses another state, no state, and a mistyped DID', async () => {
    const [claim] = claims();
    const changed = (change) => verifyGist({ ...claim, ...change }, { engine });
    await expect(changed({ value: 1n })).rejects.toMatchObject({ details: { reason: 'ROOT_MISMATCH' } });
    await expect(changed({ value: undefined })).rejects.toThrow(/Pass value/);
    await expect(changed({ id: `${claim.id.slice(0, -1)}E` })).rejects.toThrow(/checksum/);
  });
});

it('lets the caller reuse the bytes of a proof at once', async () => {
  const proof = new Uint8Array(32).fill(1, 0, 1);
  const result = verifyGist({ root: 0n, id: 1n, proof }, { engine });
  proof.fill(255);
  expect(await result).toEqual({ value: null });
});
