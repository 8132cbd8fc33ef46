import type { Client } from '../../client/client.js';
import type { Shape, System } from '../../client/system.js';
import type { ChainSession } from '../../cometbft/chain.js';
import { toHex } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { type BytesLike, copyBytes, describe, requireObject, toBytes } from '../../common/input.js';
import { type EndpointOptions, parseEndpoints } from '../../rpc/endpoint.js';
import { claimConsensusHead, claimRuntimeHead } from './heads.js';
import { oasisChain } from './light-blocks.js';
import type { TreeAddress } from './syncer.js';
import { TreeReader } from './tree-reader.js';
import { toKey } from './verify.js';

export interface OasisShape extends Shape {
  root: Uint8Array;
  keyInput: BytesLike;
  key: Uint8Array;
  value: Uint8Array;
}

export type OasisClient = Client<OasisShape>;

export interface OasisOptions extends EndpointOptions {
  /** The network's 32-byte chain context. With it, an endpoint on another network is refused. */
  chainContext?: BytesLike;
  /** Read a runtime's state, or a round's inputs and outputs, instead of consensus state. Heights are rounds. */
  runtime?: { id: BytesLike; tree?: 'state' | 'io' };
}

const CONSENSUS_PACE = { refreshMs: 6000, maxHeadAgeMs: 5 * 60_000 };
/** An idle runtime makes a block only once an epoch, which is about an hour. */
const RUNTIME_PACE = { refreshMs: 6000, maxHeadAgeMs: 2 * 60 * 60_000 };

function parseRuntime(runtime: NonNullable<OasisOptions['runtime']>): {
  id: Uint8Array;
  tree: 'state' | 'io';
} {
  requireObject(runtime, 'runtime');
  const { id, tree = 'state' } = runtime;
  if (tree !== 'state' && tree !== 'io')
    throw invalidInput(`runtime.tree is 'state' or 'io', not ${describe(tree)}.`);
  return { id: copyBytes(id, 'runtime.id', 32), tree };
}

/**
 * Oasis state, read from nodes behind gRPC-web proxies.
 *
 * @example oasis({ endpoints: ['https://a.example', 'https://b.example'], chainContext })
 */
export function oasis(options: OasisOptions): System<OasisShape> {
  requireObject(options, 'The argument of oasis');
  const chainContext =
    options.chainContext === undefined ? undefined : toHex(toBytes(options.chainContext, 'chainContext', 32));
  const runtime = options.runtime === undefined ? undefined : parseRuntime(options.runtime);
  const address: TreeAddress = runtime
    ? { service: 'RuntimeClient', namespace: runtime.id, rootType: runtime.tree === 'io' ? 2 : 1 }
    : { service: 'Consensus', namespace: new Uint8Array(32), rootType: 1 };
  return {
    id: `oasis/${chainContext ?? ''}/${runtime ? `${toHex(runtime.id)}/${runtime.tree}` : 'consensus'}`,
    endpoints: parseEndpoints(options),
    fetch: options.fetch,
    pace: runtime ? RUNTIME_PACE : CONSENSUS_PACE,
    parseRoot: (root) => copyBytes(root, 'root', 32),
    parseKey: (key) => new Uint8Array(toKey(key)),
    connect(services): ChainSession<OasisShape> {
      const tree = new TreeReader(services, address);
      return {
        read: (head, keys, signal) => tree.read(head, keys, signal),
        prove: (...args) => tree.read(...args),
        scan: (head) => tree.scan(head),
        chain: runtime ? undefined : oasisChain(chainContext),
        claimHead: (link, height) =>
          runtime
            ? claimRuntimeHead(link, runtime.id, runtime.tree, height)
            : claimConsensusHead(link, chainContext, height),
      };
    },
  };
}
