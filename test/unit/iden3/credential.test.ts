import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { iden3Devnet } from '../../../src/devnet/iden3/index.js';
import { MerklightError, inlineEngine } from '../../../src/index.js';
import { checkCredential } from '../../../src/systems/iden3/index.js';
import '../../support/seed.js';
import { hasVectors, vector } from '../../support/vectors.js';

const engine = inlineEngine();
const net = await iden3Devnet();
const endpoints = [net.endpoint().url];
const { credential, state, nonce, hIndex, hValue } = await net.issue();
const OTHER_DID = 'did:polygonid:polygon:amoy:2qV7YACbSYpvuXySSqhBd6E4XAxzLE5kYmPqwxuvwD';
afterAll(net.close);

describe.skipIf(!hasVectors)('the credential vectors', () => {
  it('checks each tree proof, and refuses a signature alone', async () => {
    for (const { credential, expected } of vector('iden3/credentials.json').cases) {
      const at = expected.findIndex(({ provenClaim }) => provenClaim === 'coreClaim');
      const state = `0x${credential.proof.at(at).issuerData.state.value}`;
      const result = checkCredential(JSON.stringify(credential), { state, engine });
      if (at < 0) await expect(result).rejects.toMatchObject({ details: { reason: 'NO_TREE_PROOF' } });
      else {
        expect(await result).toMatchObject({
          hIndex: BigInt(expected[at].hIndex),
          hValue: BigInt(expected[at].hValue),
          nonce: BigInt(expected[at].provenClaimNonce),
          genesis: expected[at].stateIsGenesis,
        });
      }
    }
  });

  it('proves each issuer’s key claim in its genesis state', async () => {
    for (const { credential, expected } of vector('iden3/credentials.json').cases) {
      const { issuerData } = credential.proof[0];
      const { authCoreClaim: coreClaim, mtp } = issuerData;
      const proof = { type: 'Iden3SparseMerkleTreeProof', issuerData, coreClaim, mtp };
      const keyClaim = { issuer: credential.issuer, credentialStatus: { revocationNonce: 0 }, proof };
      const result = await checkCredential(keyClaim, { state: `0x${issuerData.state.value}`, engine });
      expect(result).toMatchObject({ hIndex: BigInt(expected[0].hIndex), genesis: true });
      expect(result.established).toContain('state-belongs-to-issuer');
    }
  });
});

describe('checkCredential', () => {
  it('says what it established, and keeps every digit of the nonce', async () => {
    expect(nonce).toBeGreaterThan(2n ** 53n);
    for (const given of [credential, `\ufeff${credential}\n`, JSON.parse(credential)]) {
      const result = await checkCredential(given, { state, engine });
      expect(result).toMatchObject({ nonce, hIndex, hValue, state, issuer: net.did, genesis: false });
      expect(result.established).toEqual(['state-equation', 'claim-inclusion', 'nonce-matches-claim']);
      expect(result.notEstablished).toContain('revocation-status');
    }
  });

  it('links an older proof to a later state through its roots tree', async () => {
    await net.issue();
    const mismatch = { code: 'INVALID_PROOF', details: { reason: 'STATE_MISMATCH' } };
    const linked = { endpoints, fetch: net.fetch, engine };
    await expect(checkCredential(credential, { state: net.state(), engine })).rejects.toMatchObject(mismatch);
    expect(await checkCredential(credential, { state: net.state(), ...linked })).toMatchObject({ nonce });
    const later = await net.issue();
    await expect(checkCredential(later.credential, { state, ...linked })).rejects.toMatchObject(mismatch);
  });

  it.each([
    ['another nonce', 'NONCE_MISMATCH', (c) => (c.credentialStatus.revocationNonce = 5)],
    ['another issuer', 'ISSUER_MISMATCH', (c) => (c.issuer = OTHER_DID)],
    ['a proof of absence', 'NOT_INCLUDED', (c) => (c.proof[0].mtp.existence = false)],
    ['a root left out', 'BAD_STATE', (c) => delete c.proof[0].issuerData.state.rootOfRoots],
    ['another sibling', 'ROOT_MISMATCH', (c) => (c.proof[0].mtp.siblings[0] = '1')],
    [
      'another claim',
      'ROOT_MISMATCH',
      (c) => (c.proof[0].coreClaim = `${c.proof[0].coreClaim.slice(0, -1)}1`),
    ],
  ])('refuses %s as %s', async (_, reason, change) => {
    const changed = JSON.parse(credential);
    change(changed);
    const failure = { code: 'INVALID_PROOF', details: { reason } };
    await expect(checkCredential(changed, { state, engine })).rejects.toMatchObject(failure);
  });

  it.each([
    ['{', { state }, /not JSON/],
    ['['.repeat(50_000), { state }, /not JSON/],
    ['[]', { state }, /must be an object/],
    [credential, {}, /state is needed/],
    [credential, { state: {} }, /element or a trust source/],
  ])('names bad input %#', async (given, options, message) => {
    const failure = { code: 'INVALID_INPUT', message: expect.stringMatching(message) };
    await expect(checkCredential(given, { ...options, engine } as never)).rejects.toMatchObject(failure);
  });

  it('gives the true claim or a typed error, whichever character changes', async () => {
    const change = async (at, character) => {
      const text = credential.slice(0, at) + character + credential.slice(at + 1);
      const result = await checkCredential(text, { state, engine }).catch((error) => error);
      if (!(result instanceof MerklightError)) expect(result).toMatchObject({ nonce, hIndex, hValue });
    };
    const property = fc.asyncProperty(fc.nat(credential.length - 1), fc.constantFrom(...'019af"-e '), change);
    await fc.assert(property, { numRuns: 300 });
  });
});
