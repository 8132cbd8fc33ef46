import type { Client } from '../../client/client.js';
import type { Shape, System } from '../../client/system.js';
import { type ChainSession, headOf } from '../../cometbft/chain.js';
import { invalidInput } from '../../common/errors.js';
import { type BytesLike, copyBytes, describe, requireObject } from '../../common/input.js';
import { type EndpointOptions, parseEndpoints } from '../../rpc/endpoint.js';
import { cosmosChain, fetchSignedHeader } from './light-blocks.js';
import { Scan } from './scan.js';
import { type StoreKey, type StoreReader, storeReader } from './store-reader.js';

export interface CosmosShape extends Shape {
  root: Uint8Array;
  keyInput: { store: string; key: BytesLike };
  key: StoreKey;
  value: Uint8Array;
  rangeOptions: { store: string };
}

export type CosmosClient = Client<CosmosShape>;

export interface CosmosSession extends ChainSession<CosmosShape> {
  readonly stores: StoreReader;
}

export interface CosmosOptions extends EndpointOptions {
  /** Such as `cosmoshub-4`. With it, an endpoint on another chain is refused. */
  chainId?: string;
}

const MAX_KEY_LENGTH = 4096;

function parseStore(store: unknown): string {
  // It becomes one segment of a query's path.
  if (typeof store === 'string' && /^[\w.:-]{1,128}$/.test(store)) return store;
  throw invalidInput(`store must be the name of a store, such as 'bank', not ${describe(store)}.`);
}

export function parseKey(input: CosmosShape['keyInput']): StoreKey {
  requireObject(input, 'A key, { store, key },');
  const [store, key] = [parseStore(input.store), copyBytes(input.key, 'key')];
  if (!key.length || key.length > MAX_KEY_LENGTH)
    throw invalidInput(`key must have 1 to ${MAX_KEY_LENGTH} bytes.`);
  return { store, key };
}

function parseChainId(chainId: unknown): string | undefined {
  if (chainId === undefined) return undefined;
  if (typeof chainId === 'string' && /^[ -~]{1,50}$/.test(chainId.trim())) return chainId.trim();
  throw invalidInput(`chainId must be text such as 'cosmoshub-4', not ${describe(chainId)}.`);
}

/**
 * The state of a Cosmos SDK chain, read over CometBFT's JSON-RPC.
 *
 * @example cosmos({ endpoints: ['https://a.example', 'https://b.example'], chainId: 'cosmoshub-4' })
 */
export function cosmos(options: CosmosOptions): System<CosmosShape> {
  requireObject(options, 'The argument of cosmos');
  const chainId = parseChainId(options.chainId);
  return {
    id: `cosmos/${encodeURIComponent(chainId ?? '')}`,
    endpoints: parseEndpoints(options),
    fetch: options.fetch,
    pace: { refreshMs: 6000, maxHeadAgeMs: 5 * 60_000 },
    parseRoot: (root) => copyBytes(root, 'root', 32),
    parseKey,
    connect(services): CosmosSession {
      const stores = storeReader(services);
      return {
        stores,
        read: async (head, keys, signal) =>
          (await stores.lookUp(head, keys, signal)).map(({ value }) => value),
        prove: stores.prove,
        scanWith(range) {
          const store = parseStore(range?.store);
          return (head) => {
            const scan = new Scan(stores, services.pool, head, store);
            return (rest, signal) => scan.firstPage(rest, signal);
          };
        },
        chain: cosmosChain(chainId),
        async claimHead(link, height) {
          const { header } = await fetchSignedHeader(
            link,
            chainId,
            height === undefined ? undefined : height + 1n,
          );
          return headOf(header);
        },
      };
    },
  };
}
