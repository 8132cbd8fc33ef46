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
import { type ElementLike, toElement } from '../field.js';
import { fetchNode } from '../rhs.js';
import { type Iden3Client, type Route, systemOver } from '../system.js';
import type { TreeName } from '../tree-reader.js';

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

export async function trustedState(context: Context, issuerId: bigint): Promise<TrustedState> {
  const { state, signal, fetch, onStatus } = context;
  if (state == null) throw invalidInput('state is needed: the issuer state that you trust.');
  if (fetch !== undefined && typeof fetch !== 'function') throw invalidInput('fetch must be a function.');
  if (onStatus !== undefined && typeof onStatus !== 'function')
    throw invalidInput('onStatus must be a function.');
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
