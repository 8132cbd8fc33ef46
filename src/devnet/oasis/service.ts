/** An Oasis node behind its documented gRPC-web proxy: the methods a light client uses, and their errors. */
import { sha256, sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { merkleRoot } from '../../cometbft/merkle.js';
import { concat, equalBytes, toHex, utf8 } from '../../common/bytes.js';
import { auntsOf, type ConsensusBlock, signBlock } from '../cometbft/blocks.js';
import { encodeLightBlock, encodeValidators } from '../cometbft/protobuf.js';
import { grpcContentType, GrpcError, grpcMethodName, NOT_FOUND, serveGrpc, UNKNOWN } from '../grpc-web.js';
import type { Lie, Protocol } from '../network.js';
import { asHash, asRecord, asUnsigned, decodeArgument } from './arguments.js';
import type { Block, Chain, TreeName } from './chain.js';
import { answerQuery, getQuery, iterateQuery, otherValue, prefixesQuery, type Query } from './queries.js';
import { MkvsTree } from './tree.js';

type Layer = 'consensus' | 'runtime';
type Method = (chain: Chain, message: Uint8Array, lie: Lie | null) => unknown;

const STATE_ROOT = 1n;
const IO_ROOT = 2n;
const LATEST_HEIGHT = 0n;
const LATEST_ROUND = 0xffff_ffff_ffff_ffffn;
const NODE_DB = 'storage/mkvs/db';

export function oasisProtocol(chain: Chain): Protocol {
  const methods = new Map<string, Method>([
    ['oasis-core.Consensus/GetChainContext', () => chain.context],
    ['oasis-core.Consensus/GetLatestHeight', (_, __, lie) => claimedHead(chain, lie).version + 1n],
    ['oasis-core.Consensus/GetLastRetainedHeight', () => chain.earliest.version + 1n],
    ['oasis-core.Consensus/GetLightBlock', getLightBlock],
    ['oasis-core.Consensus/GetTransactionsWithProofs', getTransactionsWithProofs],
    ['oasis-core.Consensus/StateSyncGet', stateSync('consensus', getQuery)],
    ['oasis-core.Consensus/StateSyncGetPrefixes', stateSync('consensus', prefixesQuery)],
    ['oasis-core.Consensus/StateSyncIterate', stateSync('consensus', iterateQuery)],
    ['oasis-core.RuntimeClient/GetBlock', getRuntimeBlock],
    ['oasis-core.RuntimeClient/StateSyncGet', stateSync('runtime', getQuery)],
    ['oasis-core.RuntimeClient/StateSyncGetPrefixes', stateSync('runtime', prefixesQuery)],
    ['oasis-core.RuntimeClient/StateSyncIterate', stateSync('runtime', iterateQuery)],
  ]);
  return {
    cors: {
      allowHeaders: 'content-type,x-grpc-web,x-user-agent',
      exposeHeaders: 'grpc-status,grpc-message,grpc-status-details-bin',
    },
    contentType: grpcContentType,
    async answer(request, lie): Promise<Response> {
      const method = methods.get(grpcMethodName(request));
      if (!method) return new Response('Only some methods are allowed on this proxy.', { status: 404 });
      return serveGrpc(request, (message) => encode(method(chain, message, lie)));
    },
  };
}

/** A node gives most errors the gRPC status Unknown, and tells them apart by module and code. */
function nodeError(module: string, code: number, message: string, status: number = UNKNOWN): GrpcError {
  return new GrpcError(status, message, encode({ module, code }));
}

function claimedHead(chain: Chain, lie: Lie | null): Block {
  return lie === 'old-root' ? chain.outdated : chain.latest;
}

function requireRuntime(chain: Chain, id: Uint8Array): void {
  if (!equalBytes(id, chain.runtimeId)) {
    throw new GrpcError(UNKNOWN, `runtime/registry: runtime ${toHex(id)} not found`);
  }
}

function findBlock(chain: Chain, height: bigint, lie: Lie | null): ConsensusBlock {
  const tip = claimedHead(chain, lie).consensus;
  if (height === LATEST_HEIGHT || height === tip.header.height) return tip;
  const block = height < tip.header.height && chain.atHeight(height);
  if (!block) throw nodeError('consensus', 3, 'consensus: version not found');
  return block;
}

function prehash(signBytes: Uint8Array): Uint8Array {
  return sha512_256(concat(utf8('oasis-core/tendermint'), signBytes));
}

function getLightBlock(chain: Chain, message: Uint8Array, lie: Lie | null): unknown {
  const height = asUnsigned(decodeArgument(message), 63);
  const tip = claimedHead(chain, lie).consensus;
  // Just past the tip, a node succeeds with no signed header.
  if (height === tip.header.height + 1n)
    return { height, meta: encodeValidators(tip.nextValidators.members) };
  const block = findBlock(chain, height, lie);
  return { height: block.header.height, meta: encodeLightBlock(signBlock(block, { prehash })) };
}

function getTransactionsWithProofs(chain: Chain, message: Uint8Array, lie: Lie | null): unknown {
  const { transactions } = findBlock(chain, asUnsigned(decodeArgument(message), 63), lie);
  if (lie === 'false-absence' || lie === 'omit-key') return { transactions: [], proofs: [] };
  const told = lie === 'wrong-value' ? transactions.map(otherValue) : transactions;
  const hashes = told.map((transaction) => sha256(transaction));
  const proofs = hashes.map((hash, index) => {
    const aunts = auntsOf(hashes, index);
    return encode({
      total: hashes.length,
      index,
      leaf_hash: merkleRoot([hash]),
      ...(aunts.length > 0 && { aunts }),
    });
  });
  return { transactions: told, proofs };
}

function getRuntimeBlock(chain: Chain, message: Uint8Array, lie: Lie | null): unknown {
  const request = asRecord(decodeArgument(message));
  requireRuntime(chain, asHash(request.runtime_id));
  const round = asUnsigned(request.round, 64);
  const head = claimedHead(chain, lie);
  const block = round === LATEST_ROUND || round === head.round ? head : chain.atRound(round);
  if (!block || block.round > head.round)
    throw nodeError('roothash', 2, 'roothash: block not found', NOT_FOUND);
  return { header: block.runtimeHeader };
}

function stateSync(layer: Layer, readQuery: (request: Record<string, unknown>) => Query): Method {
  return (chain, message, lie) => {
    const request = asRecord(decodeArgument(message));
    const query = readQuery(request);
    const [tree, earlier] = findTree(chain, layer, asRecord(asRecord(request.tree).root));
    return { proof: answerQuery(query, tree, earlier, lie) };
  };
}

/** The tree that a root names and its earlier state, with the checks in a node's order. */
function findTree(chain: Chain, layer: Layer, root: Record<string, unknown>): [MkvsTree, MkvsTree] {
  const namespace = asHash(root.ns);
  const version = asUnsigned(root.version, 64);
  const type = asUnsigned(root.root_type, 8);
  const hash = asHash(root.hash);
  if (layer === 'runtime') requireRuntime(chain, namespace);

  const counter = layer === 'runtime' ? 'round' : 'version';
  const badNamespace = layer === 'consensus' && namespace.some((byte) => byte !== 0);
  const block = layer === 'runtime' ? chain.atRound(version) : chain.treesAt(version);
  const name = treeName(layer, type);
  if (!badNamespace && block && name && equalBytes(block[name].root, hash)) {
    return [block[name], block.before[name]];
  }
  // A node answers for the empty root without asking its database.
  const empty = MkvsTree.from([]);
  if (equalBytes(hash, empty.root)) return [empty, empty];
  if (badNamespace) throw nodeError(NODE_DB, 10, 'mkvs: bad namespace');
  if (version < chain.earliest[counter]) throw nodeError(NODE_DB, 1, 'mkvs: node not found in node db');
  throw nodeError(NODE_DB, 8, 'mkvs: root not found');
}

function treeName(layer: Layer, type: bigint): TreeName | null {
  if (type === STATE_ROOT) return layer === 'runtime' ? 'runtimeState' : 'state';
  return type === IO_ROOT && layer === 'runtime' ? 'runtimeIo' : null;
}
