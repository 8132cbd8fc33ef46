import { invalidInput } from '../../common/errors.js';
import { type IntegerLike, describe, requireObject, toUnsigned } from '../../common/input.js';
import { inlineEngine } from '../../engine/inline-engine.js';
import { type ElementLike, toElement } from '../../systems/iden3/field.js';
import { type Devnet, Network } from '../network.js';
import { credentialJson } from './credential.js';
import { HOLDER_KEY, ISSUER_KEY, genesisIdentity, membershipClaim } from './identity.js';
import { Issuer, type Leaf, type TreeRoots } from './issuer.js';
import { iden3Protocol } from './service.js';

export interface Iden3DevnetOptions {
  /** Leaves that the claims tree holds from its genesis, beside the issuer's key. They change the DID. */
  claims?: Iterable<readonly [key: ElementLike, value: ElementLike]>;
  /** Where credentials say that their status is served. By default, the `url` of the first endpoint. */
  baseUrl?: string;
}

export interface Iden3IssueOptions {
  /** Who answers for the credential: the issuer's own route (the default), or a Reverse Hash Service. */
  status?: 'issuer' | 'rhs';
  /** By default a new one, above 2^53. */
  nonce?: IntegerLike;
  /** Overrides the devnet's, for this credential. */
  baseUrl?: string;
}

export interface Iden3Issued {
  /** The W3C credential. It is JSON text because `JSON.parse` would round its nonce. */
  readonly credential: string;
  readonly nonce: bigint;
  /** Its key and value in the claims tree. */
  readonly hIndex: bigint;
  readonly hValue: bigint;
  /** The issuer state that its proof names. */
  readonly state: bigint;
}

export interface Iden3Devnet extends Devnet {
  readonly did: string;
  /** The issuer's latest identity state. */
  state(): bigint;
  /** The roots of the three trees in that state. */
  roots(): TreeRoots;
  /** Adds a claim, and moves to a new state. */
  issue(options?: Iden3IssueOptions): Promise<Iden3Issued>;
  /** Resolves to the new state. Safe to repeat. */
  revoke(nonce: IntegerLike): Promise<bigint>;
}

const FIRST_ENDPOINT = 'http://node-1.devnet.invalid';

/** Scattered over the tree, yet the same in every run. */
function nonceOf(memberNumber: number): bigint {
  return BigInt.asUintN(64, BigInt(memberNumber) * 0x9e3779b97f4a7c15n) | (1n << 63n);
}

function readBaseUrl(url: unknown): string {
  if (typeof url === 'string' && /^https?:\/\/[^\s?#]+$/i.test(url)) return url.replace(/\/+$/, '');
  throw invalidInput(`baseUrl must be an http(s) URL with no query, not ${describe(url)}.`);
}

function readLeaves(claims: Iden3DevnetOptions['claims'] = []): Leaf[] {
  if (typeof claims !== 'object' || !claims?.[Symbol.iterator]) {
    throw invalidInput(`claims must be a list or Map of [key, value] pairs, not ${describe(claims)}.`);
  }
  return Array.from(claims, (pair, i) => {
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw invalidInput(`claims[${i}] must be a [key, value] pair, not ${describe(pair)}.`);
    }
    return [toElement(pair[0], `The key of claims[${i}]`), toElement(pair[1], `The value of claims[${i}]`)];
  });
}

/**
 * An iden3 issuer in memory. Each endpoint serves its status route and a Reverse Hash Service, honestly or
 * not. Raises `INVALID_INPUT` for a bad option.
 *
 * @example
 * const net = await iden3Devnet();
 * net.endpoint();
 * const { credential, nonce } = await net.issue({ status: 'rhs' });
 * await net.revoke(nonce);
 * const { revoked } = await checkRevocation(credential, { state: net.state(), fetch: net.fetch });
 */
export async function iden3Devnet(options: Iden3DevnetOptions = {}): Promise<Iden3Devnet> {
  requireObject(options, 'The devnet options');
  const defaultUrl = readBaseUrl(options.baseUrl ?? FIRST_ENDPOINT);
  const engine = inlineEngine();
  const issuer = await Issuer.create(engine, ISSUER_KEY, readLeaves(options.claims));
  const { did } = genesisIdentity(issuer.latest.state);
  const holder = genesisIdentity((await Issuer.create(engine, HOLDER_KEY)).latest.state);
  const network = new Network(iden3Protocol(issuer, did));
  let members = 0;
  let queue: Promise<unknown> = Promise.resolve();

  /** Changes that overlapped would each build on the same state, and one would be lost. */
  function inTurn<Result>(change: () => Promise<Result>): Promise<Result> {
    const result = queue.then(network.requireOpen.bind(network)).then(change);
    queue = result.catch(() => undefined);
    return result;
  }

  async function issue(wanted: Iden3IssueOptions = {}): Promise<Iden3Issued> {
    requireObject(wanted, 'The argument of issue');
    const { status = 'issuer' } = wanted;
    if (status !== 'issuer' && status !== 'rhs') {
      throw invalidInput(`status must be 'issuer' or 'rhs', not ${describe(status)}.`);
    }
    const baseUrl = readBaseUrl(wanted.baseUrl ?? defaultUrl);
    const nonce = toUnsigned(wanted.nonce ?? nonceOf(members + 1), 'nonce');
    const memberNumber = ++members;
    return inTurn(async () => {
      const claim = membershipClaim(holder, memberNumber, nonce);
      const [hIndex, hValue] = await issuer.addClaim(claim);
      const state = issuer.latest;
      const proof = issuer.forest.prove(state.claims, hIndex);
      const parties = { issuer: did, holder: holder.did, memberNumber, time: Date.now() };
      const credential = credentialJson({ ...parties, claim, nonce, proof, state, status, baseUrl });
      return { credential, nonce, hIndex, hValue, state: state.state };
    });
  }

  async function revoke(nonce: IntegerLike): Promise<bigint> {
    const key = toUnsigned(nonce, 'nonce');
    return inTurn(async () => {
      await issuer.revoke(key);
      return issuer.latest.state;
    });
  }

  return {
    did,
    state: () => issuer.latest.state,
    roots(): TreeRoots {
      const { claims, revocations, roots } = issuer.latest;
      return { claims, revocations, roots };
    },
    issue,
    revoke,
    endpoint: network.endpoint,
    fetch: network.fetch,
    close(): void {
      network.close();
      void queue.then(() => engine.close());
    },
  };
}
