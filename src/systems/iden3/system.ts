import type { Client } from '../../client/client.js';
import type { Shape, System } from '../../client/system.js';
import { invalidInput } from '../../common/errors.js';
import { describe, requireObject } from '../../common/input.js';
import { type Endpoint, type EndpointOptions, type Fetch, parseEndpoints } from '../../rpc/endpoint.js';
import { type ElementLike, toElement } from './field.js';
import { fetchNode } from './rhs.js';
import { type NodeSource, TREES, type TreeName, TreeReader } from './tree-reader.js';

export interface Iden3Shape extends Shape {
  root: bigint;
  keyInput: ElementLike;
  key: bigint;
  value: bigint;
}

export type Iden3Client = Client<Iden3Shape>;

export interface Iden3Options extends EndpointOptions {
  /** The trusted root is an identity state, and reads go to this tree of it. Default: it is a tree's own root. */
  tree?: TreeName;
}

/** Where nodes come from. */
export interface Route {
  readonly endpoints: readonly Endpoint[];
  readonly source: NodeSource;
  /** For endpoints that come with their own way to be reached. */
  readonly transport?: { readonly fetch: Fetch | undefined };
}

/** An identity has no block time: these say how long a trust source's last word stands. */
const PACE = { refreshMs: 6000, maxHeadAgeMs: 5 * 60_000 };

export function systemOver(route: Route, tree?: TreeName, fetch?: Fetch): System<Iden3Shape> {
  return {
    id: `iden3/${tree ?? 'tree'}`,
    endpoints: route.endpoints,
    fetch: route.transport ? route.transport.fetch : fetch,
    pace: PACE,
    parseRoot: (root) => toElement(root, 'root'),
    parseKey: (key) => toElement(key, 'key'),
    connect(services) {
      const reader = new TreeReader(services, route.source, tree);
      return {
        read: (head, keys, signal) => reader.read(head, keys, signal),
        prove: (...args) => reader.read(...args),
      };
    },
  };
}

/**
 * An iden3 sparse Merkle tree, read from Reverse Hash Services by their base URLs.
 *
 * @example iden3({ endpoints: ['https://rhs.example'], tree: 'revocations' })
 */
export function iden3(options: Iden3Options): System<Iden3Shape> {
  requireObject(options, 'The argument of iden3');
  const { tree, fetch } = options;
  if (tree !== undefined && !TREES.includes(tree)) {
    throw invalidInput(`tree is 'claims', 'revocations' or 'roots', not ${describe(tree)}.`);
  }
  return systemOver({ endpoints: parseEndpoints(options), source: fetchNode }, tree, fetch);
}
