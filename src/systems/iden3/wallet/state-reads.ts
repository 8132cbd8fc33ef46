/** The wallet calls' use of the client: one for each read, over the store that they all share. */
import { createClient } from '../../../client/client.js';
import type { Limits } from '../../../client/limits.js';
import type { Status } from '../../../client/status.js';
import { invalidInput } from '../../../common/errors.js';
import { isRecord } from '../../../common/input.js';
import type { Engine } from '../../../engine/engine.js';
import type { VerifyOptions } from '../../../engine/standalone.js';
import { type EndpointOptions, parseEndpoints } from '../../../rpc/endpoint.js';
import type { Store } from '../../../store/store.js';
import { pinned } from '../../../trust/pinned.js';
import type { TrustSource } from '../../../trust/trust.js';
import { ANCHOR, type Anchor, type AnchoredState } from '../chain/anchor.js';
import { type ElementLike, elementFromHex, toElement } from '../field.js';
import { fetchNode } from '../rhs.js';
import { type Iden3Client, type Route, systemOver } from '../system.js';
import type { TreeName } from '../tree-reader.js';
import type { Credential, Fields } from './credential.js';
import type { Finding } from './findings.js';
import { isGenesis } from './identity.js';
import { statusParameter } from './status-url.js';

export interface CredentialOptions extends VerifyOptions, Partial<EndpointOptions> {
  /** The issuer state that you trust, or a trust source whose root is that state. */
  state: ElementLike | TrustSource;
  /** Where verified nodes are kept. The default is a client's. */
  store?: Store;
  limits?: Partial<Limits>;
  /** Hears a client's `endpoint` and `storage` events: what failed, even if the call then succeeds. */
  onStatus?: (status: Status<bigint>) => void;
}

export type Context = CredentialOptions & { readonly engine: Engine };

export interface TrustedState {
  state: bigint;
  /** Why `state` is believed: `'pinned'`, or the trust source's name. */
  trust: string;
  /** Under `onChainState`: the height of the block that `state` is proven at. */
  block?: bigint;
}

interface Grounds {
  readonly trusted: TrustedState;
  /** What the way of getting the state establishes about it. */
  readonly shown: Partial<Record<Finding, boolean>>;
  /** Where the issuer's earlier states can be proven. */
  readonly hasHad?: AnchoredState['hasHad'];
}

async function withClient<T>(
  { store, engine, limits, fetch, onStatus }: Context,
  route: Route,
  tree: TreeName | undefined,
  trust: TrustSource,
  work: (client: Iden3Client) => Promise<T>,
): Promise<T> {
  const client = createClient({ system: systemOver(route, tree, fetch), trust, store, engine, limits });
  client.on('status', (status) => {
    if (status.type === 'endpoint' || status.type === 'storage') onStatus?.(status);
  });
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}

/** Issuers share a store, where one's higher head must not be resumed as another's. */
function forIssuer(source: TrustSource, issuerId: bigint): TrustSource {
  const { name, id, fixed } = source;
  return { name, fixed, id: id && `${issuerId}/${id}`, latest: (context) => source.latest(context) };
}

async function givenState(context: Context, issuerId: bigint): Promise<TrustedState> {
  const { state, signal } = context;
  if (!isRecord(state)) return { state: toElement(state, 'state'), trust: 'pinned' };
  if (typeof state.latest !== 'function') throw invalidInput('state must be an element or a trust source.');
  const nowhere = { endpoints: [], source: fetchNode };
  const head = await withClient(
    context,
    nowhere,
    undefined,
    forIssuer(state as TrustSource, issuerId),
    (client) => client.sync({ signal }),
  );
  return { state: head.root, trust: head.trust };
}

export function anchorOf({ state }: Context): Anchor | undefined {
  return (state as { [ANCHOR]?: Anchor })[ANCHOR];
}

/** The states that a credential mentions, none of them believed. */
function mentionedStates({ proofs, status }: Credential): bigint[] {
  const texts = proofs.map(({ issuerData }) => (issuerData as { state?: Fields } | null)?.state?.value);
  return [...texts, statusParameter(status.id, 'state')].flatMap((text) => {
    try {
      return [elementFromHex(text, 'A state')];
    } catch {
      return [];
    }
  });
}

export async function trustedState(context: Context, credential: Credential): Promise<Grounds> {
  const { state: given, signal, fetch, onStatus } = context;
  if (given == null) throw invalidInput('state is needed: the issuer state that you trust.');
  if (fetch !== undefined && typeof fetch !== 'function') throw invalidInput('fetch must be a function.');
  if (onStatus !== undefined && typeof onStatus !== 'function')
    throw invalidInput('onStatus must be a function.');
  const { issuerId } = credential;
  const anchor = anchorOf(context);
  if (!anchor) {
    const trusted = await givenState(context, issuerId);
    return { trusted, shown: { 'state-belongs-to-issuer': isGenesis(issuerId, trusted.state) } };
  }
  const { state, block, hasHad } = await anchor.prove(mentionedStates(credential), signal);
  const trusted = { state, trust: (given as TrustSource).name, block };
  if (anchor.id !== issuerId) return { trusted, shown: {} };
  return { trusted, shown: { 'state-belongs-to-issuer': true, 'state-is-latest': !anchor.isFixed }, hasHad };
}

/** The caller's own Reverse Hash Services, if it named any. */
export function ownRoute({ endpoints }: Context): Route | undefined {
  return endpoints === undefined
    ? undefined
    : { endpoints: parseEndpoints({ endpoints }), source: fetchNode };
}

/** Whether one of the state's trees has the key. Either answer is proven. */
export function stateHas(
  context: Context,
  route: Route,
  state: bigint,
  tree: TreeName,
  key: bigint,
): Promise<boolean> {
  return withClient(
    context,
    route,
    tree,
    pinned({ root: state }),
    async (client) => (await client.get(key, { signal: context.signal })).value !== null,
  );
}
