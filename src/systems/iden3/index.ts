export { type OnChainOptions, type OnChainStateOptions, onChainGist, onChainState } from './chain/sources.js';
export { type CircomInputs, circomInputs } from './circom.js';
export { poseidon } from './poseidon.js';
export { type Proof, type ProofJson, encodeProof } from './proof.js';
export { type Iden3Client, type Iden3Options, iden3 } from './system.js';
export {
  type Tree,
  type TreeNode,
  type TreeOptions,
  type TreeProof,
  type TreeSnapshot,
  openTree,
} from './tree/index.js';
export { verify } from './verify.js';
export { type CredentialResult, checkCredential } from './wallet/check-credential.js';
export { type RevocationOptions, type RevocationResult, checkRevocation } from './wallet/check-revocation.js';
export type { Finding } from './wallet/findings.js';
export { verifyGist } from './wallet/gist.js';
export type { CredentialOptions } from './wallet/state-reads.js';
