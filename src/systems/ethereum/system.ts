import type { Client } from '../../client/client.js';
import { type Internals, internalsOf } from '../../client/internals.js';
import type { Reader } from '../../client/reader.js';
import type { Session, Shape, System } from '../../client/system.js';
import { invalidInput } from '../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  copyBytes,
  isRecord,
  requireObject,
  toUnsigned,
} from '../../common/input.js';
import { type EndpointOptions, parseEndpoints } from '../../rpc/endpoint.js';
import { Blobs, codeAttachments } from './blobs.js';
import { headOf } from './header.js';
import type { Account } from './kernel.js';
import { type SlotLike, parseAddress, parseSlot } from './keys.js';
import { trieFormat } from './nodes.js';
import { Nodes } from './rpc.js';
import { type StateKey, StateReader } from './state-reader.js';

/** An address gives an `Account` or `null`. A slot gives a `bigint`, which is zero where nothing is stored. */
export interface EthereumShape extends Shape {
  root: Uint8Array;
  keyInput: BytesLike | { address: BytesLike; slot: SlotLike };
  key: StateKey;
  value: Account | bigint;
}

export type EthereumClient = Client<EthereumShape>;
/** An Ethereum client, or `client.at(...)`. */
export type EthereumReader = Reader<EthereumShape>;

export interface EthereumOptions extends EndpointOptions {
  /** With it, an endpoint that says it is on another chain supplies no heads. */
  chainId?: IntegerLike;
}

export interface EthereumSession extends Session<EthereumShape> {
  /** As the caller gave it. */
  readonly chainId: bigint | undefined;
  readonly blobs: Blobs;
  readonly nodes: Nodes;
}

export type EthereumInternals = Internals<EthereumShape> & { readonly session: EthereumSession };

const PACE = { refreshMs: 12_000, maxHeadAgeMs: 5 * 60_000 };
/** Of the cache's memory. The rest holds code and headers. */
const TRIE_SHARE = 0.75;

export function ethereumInternals(reader: EthereumReader): EthereumInternals {
  const internals = internalsOf(reader);
  if (internals.system.id.startsWith('ethereum/')) return internals as EthereumInternals;
  throw invalidInput('This client reads another system. Pass a client of ethereum({ endpoints }).');
}

function parseChainId(given: IntegerLike): bigint {
  const isHex = typeof given === 'string' && /^0x[0-9a-f]{1,16}$/i.test(given.trim());
  return toUnsigned(isHex ? BigInt(given) : given, 'chainId');
}

/**
 * The state of Ethereum, or of a chain with its trie and headers, read from JSON-RPC nodes.
 *
 * @example ethereum({ endpoints: ['https://a.example', 'https://b.example'], chainId: 1 })
 */
export function ethereum(options: EthereumOptions): System<EthereumShape> {
  requireObject(options, 'The argument of ethereum');
  const chainId = options.chainId === undefined ? undefined : parseChainId(options.chainId);
  return {
    id: `ethereum/${chainId ?? ''}`,
    endpoints: parseEndpoints(options),
    fetch: options.fetch,
    pace: PACE,
    reorganises: true,
    parseRoot: (root) => copyBytes(root, 'root', 32),
    parseKey: (key) =>
      isRecord(key)
        ? { address: parseAddress(key.address as BytesLike), slot: parseSlot(key.slot as SlotLike) }
        : parseAddress(key),
    connect(services): EthereumSession {
      const nodes = new Nodes(chainId);
      const records = services.proofs('ethereum', 1 - TRIE_SHARE);
      const blobs = new Blobs(services, records, nodes);
      const state = new StateReader(
        services,
        services.subtrees(trieFormat(services.engine), TRIE_SHARE),
        records,
        nodes,
      );
      return {
        chainId,
        blobs,
        attachments: codeAttachments(records),
        nodes,
        read: (head, keys, signal) => state.read(head, keys, signal),
        prove: (...args) => state.read(...args),
        claimHead: async (link, height) => headOf(await blobs.claimHeader(link, height)),
        resolveHead: (hash, signal) => blobs.head(hash, signal),
      };
    },
  };
}
