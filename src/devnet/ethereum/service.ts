/** The JSON-RPC methods that proven reads use, in go-ethereum's dialect. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { concat, NO_BYTES, toHex } from '../../common/bytes.js';
import { isRecord } from '../../common/input.js';
import { INVALID_PARAMS, JsonRpcError, type JsonRpcMethod, jsonRpcProtocol } from '../json-rpc.js';
import type { Lie, Protocol } from '../network.js';
import type { Block, Chain } from './chain.js';
import { accountPath, changeState, slotPath, type State } from './state.js';

const SERVER_ERROR = -32000;
const MAX_BATCH = 1000;
const MAX_SLOTS = 1024;
const ADDRESS = /^0x[0-9a-f]{40}$/i;
const HASH = /^0x[0-9a-f]{64}$/i;
const WORD = /^0x[0-9a-f]{1,64}$/i;

function hex(value: Uint8Array | bigint | number): string {
  return `0x${value instanceof Uint8Array ? toHex(value) : value.toString(16)}`;
}

function hexArgument(value: unknown, form: RegExp): string {
  if (typeof value === 'string' && form.test(value)) return value.toLowerCase();
  throw new JsonRpcError(INVALID_PARAMS, 'invalid argument: not hex of the right length');
}

/** The newest block before `block` with another state. */
function beforeLastChange({ blocks }: Chain, block: Block): Block {
  const earlier = blocks.slice(0, block.height).reverse();
  return earlier.find(({ state }) => state !== block.state) ?? block;
}

function findBlock(chain: Chain, where: unknown, lie: Lie | null): Block | undefined {
  const { blocks, orphans } = chain;
  const name = isRecord(where) ? (where.blockHash ?? where.blockNumber) : where;
  if (name === 'earliest') return blocks[0];
  if (name === 'latest' || name === 'pending' || name === 'safe' || name === 'finalized') {
    return lie === 'old-root' ? beforeLastChange(chain, blocks.at(-1)!) : blocks.at(-1);
  }
  const text = hexArgument(name, WORD);
  return HASH.test(text)
    ? blocks.concat(orphans).find(({ hash }) => hex(hash) === text)
    : blocks[Number(text)];
}

function stateAt(chain: Chain, where: unknown, lie: Lie | null): State {
  const block = findBlock(chain, where, null);
  if (!block) throw new JsonRpcError(SERVER_ERROR, 'header not found');
  if (chain.blocks.length - block.height > chain.keep) {
    throw new JsonRpcError(SERVER_ERROR, `historical state ${toHex(block.state.trie.root)} is not available`);
  }
  return (lie === 'old-root' ? beforeLastChange(chain, block) : block).state;
}

/** The state that a liar answers from. Its lie is about the slots if any are asked for, or else the account. */
function forge(state: State, address: string, slots: bigint[], lie: Lie | null): State {
  if (lie !== 'wrong-value' && lie !== 'false-absence') return state;
  const account = state.accounts.get(address);
  if (lie === 'false-absence' && !account) return state;
  if (slots.length > 0) {
    const forged = (slot: bigint): bigint =>
      lie === 'wrong-value' ? (account?.storage.get(slot) ?? 0n) ^ 1n : 0n;
    return changeState(state, { [`0x${address}`]: { storage: slots.map((slot) => [slot, forged(slot)]) } });
  }
  const change = {
    balance: (account?.balance ?? 0n) ^ 1n,
    code: concat(account?.code ?? NO_BYTES, Uint8Array.of(0)),
  };
  return changeState(state, { [`0x${address}`]: lie === 'wrong-value' ? change : null });
}

function getProof(chain: Chain, [who, keys, where]: unknown[], lie: Lie | null): object {
  const address = hexArgument(who, ADDRESS).slice(2);
  if (!Array.isArray(keys) || keys.length > MAX_SLOTS) {
    throw new JsonRpcError(INVALID_PARAMS, `invalid argument: not a list of at most ${MAX_SLOTS} slots`);
  }
  const slots = keys.map((key) => BigInt(hexArgument(key, WORD)));
  const state = forge(stateAt(chain, where, lie), address, slots, lie);
  const account = state.accounts.get(address);
  const send = (nodes: Uint8Array[], isAsked: boolean): string[] =>
    (lie === 'omit-key' && isAsked ? nodes.slice(0, -1) : nodes).map(hex);
  return {
    address: `0x${address}`,
    accountProof: send(state.trie.prove(accountPath(address)), slots.length === 0),
    balance: hex(account?.balance ?? 0n),
    nonce: hex(account?.nonce ?? 0n),
    codeHash: hex(account ? keccak_256(account.code) : new Uint8Array(32)),
    storageHash: hex(account?.trie.root ?? new Uint8Array(32)),
    storageProof: slots.map((slot, i) => ({
      key: keys[i],
      value: hex(account?.storage.get(slot) ?? 0n),
      proof: send(account?.trie.prove(slotPath(slot)) ?? [], true),
    })),
  };
}

function getCode(chain: Chain, [who, where]: unknown[], lie: Lie | null): string {
  const address = hexArgument(who, ADDRESS).slice(2);
  return hex(forge(stateAt(chain, where, lie), address, [], lie).accounts.get(address)?.code ?? NO_BYTES);
}

function getBlock(chain: Chain, [where]: unknown[], lie: Lie | null): object | null {
  const block = findBlock(chain, where, lie);
  if (!block) return null;
  const fields = Object.entries(block.header).map(([name, value]) => [name, hex(value)]);
  return {
    ...Object.fromEntries(fields),
    hash: hex(block.hash),
    transactions: [],
    uncles: [],
    withdrawals: [],
  };
}

export function ethereumProtocol(chain: Chain): Protocol {
  const method =
    (answer: (chain: Chain, params: unknown[], lie: Lie | null) => unknown): JsonRpcMethod =>
    (params, lie) => {
      if (!Array.isArray(params)) throw new JsonRpcError(INVALID_PARAMS, 'non-array args');
      return answer(chain, params, lie);
    };
  return jsonRpcProtocol({
    maxBatch: MAX_BATCH,
    methods: {
      eth_chainId: () => hex(chain.id),
      eth_blockNumber: (_params, lie) => hex(findBlock(chain, 'latest', lie)!.height),
      eth_getBlockByNumber: method(getBlock),
      eth_getBlockByHash: method(getBlock),
      eth_getProof: method(getProof),
      eth_getCode: method(getCode),
    },
  });
}
