import { isOutage } from '../../../client/head-tracker.js';
import { MerklightError, hasCode, invalidInput } from '../../../common/errors.js';
import { describe, isRecord, requireObject } from '../../../common/input.js';
import { withEngine } from '../../../engine/standalone.js';
import { parseEndpoint } from '../../../rpc/endpoint.js';
import { noAnswer } from '../../../rpc/pool.js';
import { hashElements } from '../kernel.js';
import { fetchNode } from '../rhs.js';
import type { Route } from '../system.js';
import { type Credential, type Fields, parseCredential } from './credential.js';
import { type Findings, findings } from './findings.js';
import { isGenesis, parseRoots } from './identity.js';
import { agentRequest, issuerSource } from './issuer-status.js';
import {
  type Context,
  type CredentialOptions,
  type TrustedState,
  anchorOf,
  ownRoute,
  stateHas,
  trustedState,
} from './state-reads.js';
import { type AllowUrl, admitUrl } from './status-url.js';

export interface RevocationOptions extends CredentialOptions {
  /** Decides which of the credential's http(s) URLs may be asked. Default: all but local and private hosts. */
  allowUrl?: AllowUrl;
}

export interface RevocationResult extends TrustedState, Findings {
  /** Proven for `nonce` in `state`. It says nothing of later states. */
  revoked: boolean;
  nonce: bigint;
}

interface Question {
  readonly context: Context & RevocationOptions;
  readonly credential: Credential;
  readonly state: bigint;
}

/** A status names its service as `<base>` or as `<base>/node?state=…`. That state is not believed. */
function serviceBase(url: URL): URL {
  url.pathname = url.pathname.replace(/\/node(\/[0-9a-f]{64})?\/?$/i, '');
  url.searchParams.delete('state');
  return url;
}

async function routeOf({ context, credential, state }: Question, status: Fields): Promise<Route> {
  const { type, id } = status;
  const isOnChain = type === 'Iden3OnchainSparseMerkleTreeProof2023';
  const anchor = anchorOf(context);
  if (isOnChain && anchor) return anchor.statusRoute(status, credential.issuerId, state, credential.nonce);
  const isService = type === 'Iden3ReverseSparseMerkleTreeProof';
  const isAgent = type === 'Iden3commRevocationStatusV1.0';
  if (!isService && !isAgent && type !== 'SparseMerkleTreeProof') {
    const remedy = `Pass ${isOnChain ? 'onChainState(…) as state, or ' : ''}endpoints that hold the issuer’s trees.`;
    const message = `The status type ${describe(type)} cannot be read. ${remedy}`;
    throw new MerklightError('UNSUPPORTED', message, { reason: 'STATUS_TYPE' });
  }
  const url = await admitUrl(id, context.allowUrl);
  return {
    endpoints: [parseEndpoint(isService ? serviceBase(url) : url, 'credentialStatus.id')],
    source: isService
      ? fetchNode
      : issuerSource(isAgent ? agentRequest(credential) : {}, state, credential.nonce),
  };
}

/** A service learns of an issuer with its first new state. Until then, the credential shows the empty tree. */
async function showsEmptyGenesis({ context, credential, state }: Question): Promise<boolean> {
  if (!isGenesis(credential.issuerId, state)) return false;
  for (const { issuerData } of credential.proofs) {
    if (!isRecord(issuerData) || !isRecord(issuerData.state)) continue;
    const roots = parseRoots(issuerData.state, 'proof.issuerData.state');
    if (roots[1] === 0n && (await hashElements(context.engine, roots)) === state) return true;
  }
  return false;
}

async function isRevoked(question: Question): Promise<boolean> {
  const { context, credential, state } = question;
  const { status, nonce } = credential;
  const own = ownRoute(context);
  const failures: MerklightError[] = [];
  for (const each of own ? [status] : [status, status.statusIssuer].filter(isRecord)) {
    try {
      return await stateHas(context, own ?? (await routeOf(question, each)), state, 'revocations', nonce);
    } catch (error) {
      if (!hasCode(error, 'INVALID_INPUT', 'UNSUPPORTED') && !isOutage(error)) throw error;
      failures.push(error as MerklightError);
    }
  }
  if (failures.some(isOutage) && (await showsEmptyGenesis(question))) return false;
  const asked = failures.filter(({ details }) => details.attempts);
  throw asked.length > 1 ? noAnswer(asked) : (asked[0] ?? failures[0]);
}

/**
 * Proves whether the credential's nonce is revoked in the issuer state that you trust. It asks your
 * `endpoints` if you give any, and else the URLs in the credential.
 *
 * @example const { revoked } = await checkRevocation(json, { state });
 */
export function checkRevocation(
  credential: string | object,
  options: RevocationOptions,
): Promise<RevocationResult> {
  return withEngine(options, async (engine) => {
    requireObject(options, 'The options of checkRevocation');
    if (options.allowUrl !== undefined && typeof options.allowUrl !== 'function') {
      throw invalidInput('allowUrl must be a function from a URL to true or false.');
    }
    const context = { ...options, engine };
    const parsed = parseCredential(credential);
    const { trusted, shown } = await trustedState(context, parsed);
    const revoked = await isRevoked({ context, credential: parsed, state: trusted.state });
    const found = findings({
      ...shown,
      'state-equation': true,
      'revocation-status': true,
      'nonce-matches-claim': parsed.hasCoreClaim,
    });
    return { revoked, nonce: parsed.nonce, ...trusted, ...found };
  });
}
