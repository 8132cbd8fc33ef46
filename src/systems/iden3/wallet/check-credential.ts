import { MerklightError } from '../../../common/errors.js';
import { requireObject } from '../../../common/input.js';
import type { Engine } from '../../../engine/engine.js';
import { withEngine } from '../../../engine/standalone.js';
import { elementFromHex } from '../field.js';
import { checkProof, hashElements } from '../kernel.js';
import { parseProof } from '../proof.js';
import { type Credential, fieldsOf, parseClaim, parseCredential } from './credential.js';
import { type Findings, findings } from './findings.js';
import { isGenesis, parseDid, parseRoots, refusal } from './identity.js';
import {
  type CredentialOptions,
  type TrustedState,
  ownRoute,
  stateHas,
  trustedState,
} from './state-reads.js';

/** The second is the name that older issuers wrote. */
const PROOF_TYPES: readonly unknown[] = ['Iden3SparseMerkleTreeProof', 'Iden3SparseMerkleProof'];

export interface CredentialResult extends TrustedState, Findings {
  /** The DID that the credential names. */
  issuer: string;
  nonce: bigint;
  /** Whether `state` is the one that the issuer's DID was made from. */
  genesis: boolean;
  /** The claim's key and value in the claims tree. */
  hIndex: bigint;
  hValue: bigint;
}

interface Inclusion {
  /** The state that the credential itself names. */
  readonly named: bigint;
  readonly claimsRoot: bigint;
  readonly hIndex: bigint;
  readonly hValue: bigint;
}

async function checkInclusion(engine: Engine, { proofs, issuerId }: Credential): Promise<Inclusion> {
  const proof = proofs.find(({ type }) => PROOF_TYPES.includes(type));
  if (!proof) {
    throw new MerklightError(
      'UNSUPPORTED',
      'The credential has no Iden3SparseMerkleTreeProof, and signatures are not checked. ' +
        'Fetch it again once the issuer has published its state.',
      { reason: 'NO_TREE_PROOF' },
    );
  }
  const issuerData = fieldsOf(proof.issuerData, 'proof.issuerData');
  if (parseDid(issuerData.id, 'proof.issuerData.id') !== issuerId) {
    throw refusal('ISSUER_MISMATCH', 'The proof is from another issuer than the credential names.');
  }
  const state = fieldsOf(issuerData.state, 'proof.issuerData.state');
  const roots = parseRoots(state, 'proof.issuerData.state');
  const named = elementFromHex(state.value, 'proof.issuerData.state.value');
  const claim = parseClaim(proof.coreClaim);
  const mtp = parseProof(proof.mtp);
  if (!mtp.existence) throw refusal('NOT_INCLUDED', 'The credential’s proof is one of absence.');
  const [computed, hIndex, hValue] = await Promise.all([
    hashElements(engine, roots),
    hashElements(engine, claim.slice(0, 4)),
    hashElements(engine, claim.slice(4)),
  ]);
  if (computed !== named) throw refusal('BAD_STATE', 'The proof’s three roots do not hash to its state.');
  await checkProof(engine, roots[0], hIndex, hValue, mtp);
  return { named, claimsRoot: roots[0], hIndex, hValue };
}

/**
 * Resolves only if the credential's claim is proven to be issued under the state that you trust. With
 * `endpoints` or `onChainState`, that may be a later state than the proof's.
 * Revocation is `checkRevocation`'s to decide.
 *
 * @example const { established, notEstablished } = await checkCredential(json, { state });
 */
export function checkCredential(
  credential: string | object,
  options: CredentialOptions,
): Promise<CredentialResult> {
  return withEngine(options, async (engine) => {
    requireObject(options, 'The options of checkCredential');
    const context = { ...options, engine };
    const parsed = parseCredential(credential);
    const route = ownRoute(context);
    const { named, claimsRoot, hIndex, hValue } = await checkInclusion(engine, parsed);
    const { trusted, shown, hasHad } = await trustedState(context, parsed);
    const { state } = trusted;
    const isEarlier = named !== state && Boolean(await hasHad?.(named));
    if (
      named !== state &&
      !isEarlier &&
      !(route && (await stateHas(context, route, state, 'roots', claimsRoot)))
    ) {
      const remedy = route
        ? 'Its claims root is not among those that the trusted state records.'
        : 'If the trusted state is a later one, pass endpoints, so that the two can be linked.';
      const message = `The credential’s proof is for another state than the trusted one. ${remedy}`;
      throw refusal('STATE_MISMATCH', message, { trusted: state, named });
    }
    const genesis = isGenesis(parsed.issuerId, state);
    const found = findings({
      ...shown,
      // The roots of the latest state were never seen, if the chain vouched for the proof's own.
      'state-equation': !isEarlier,
      'claim-inclusion': true,
      'nonce-matches-claim': true,
    });
    return { issuer: parsed.issuer, nonce: parsed.nonce, ...trusted, genesis, hIndex, hValue, ...found };
  });
}
