/** The JSON of a W3C credential with an `Iden3SparseMerkleTreeProof`. */
import { type Proof, proofJson } from '../../systems/iden3/proof.js';
import { CREDENTIAL_CONTEXT, CREDENTIAL_TYPE, type Claim, elementHex } from './identity.js';
import type { State } from './issuer.js';

export interface CredentialParts {
  readonly issuer: string;
  readonly holder: string;
  readonly memberNumber: number;
  readonly time: number;
  readonly claim: Claim;
  readonly nonce: bigint;
  readonly proof: Proof;
  readonly state: State;
  readonly status: 'issuer' | 'rhs';
  readonly baseUrl: string;
}

export function rootsJson({ claims, revocations, roots }: State): Record<string, string> {
  return {
    rootOfRoots: elementHex(roots),
    claimsTreeRoot: elementHex(claims),
    revocationTreeRoot: elementHex(revocations),
  };
}

function statusJson({ issuer, nonce, state, status, baseUrl }: CredentialParts): object {
  const revocationNonce = String(nonce);
  if (status === 'issuer') {
    const id = `${baseUrl}/v1/${encodeURIComponent(issuer)}/claims/revocation/status/${nonce}`;
    return { id, revocationNonce, type: 'SparseMerkleTreeProof' };
  }
  return {
    id: `${baseUrl}/node?state=${elementHex(state.state)}`,
    revocationNonce,
    type: 'Iden3ReverseSparseMerkleTreeProof',
  };
}

export function credentialJson(parts: CredentialParts): string {
  const { issuer, holder, memberNumber, state } = parts;
  const credential = {
    id: `urn:uuid:00000000-0000-4000-8000-${String(memberNumber).padStart(12, '0')}`,
    '@context': [
      'https://www.w3.org/2018/credentials/v1',
      'https://schema.iden3.io/core/jsonld/iden3proofs.jsonld',
      CREDENTIAL_CONTEXT,
    ],
    type: ['VerifiableCredential', CREDENTIAL_TYPE],
    issuanceDate: new Date(parts.time).toISOString(),
    credentialSubject: { id: holder, memberNumber, type: CREDENTIAL_TYPE },
    credentialStatus: statusJson(parts),
    issuer,
    credentialSchema: { id: 'https://schema.devnet.invalid/membership.json', type: 'JsonSchema2023' },
    proof: [
      {
        type: 'Iden3SparseMerkleTreeProof',
        issuerData: { id: issuer, state: { ...rootsJson(state), value: elementHex(state.state) } },
        coreClaim: parts.claim.map(elementHex).join(''),
        mtp: proofJson(parts.proof),
      },
    ],
  };
  // Issuers write the nonce as a bare number of up to 64 bits, which JSON.stringify cannot.
  return JSON.stringify(credential, null, 2).replace(/("revocationNonce": )"(\d+)"/g, '$1$2');
}
