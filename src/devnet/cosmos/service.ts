/** CometBFT's JSON-RPC over one chain. */
import { sha256 } from '@noble/hashes/sha2.js';
import { base64 } from '@scure/base';
import { merkleRoot } from '../../cometbft/merkle.js';
import { auntsOf, signBlock } from '../cometbft/blocks.js';
import { blockIdJson, commitJson, headerJson, timeJson, upperHex, validatorJson } from '../cometbft/json.js';
import { bytesParam, callFromUrl, flagParam, nodeError, numberParam, textParam } from '../cometbft/params.js';
import { type JsonRpcMethod, jsonRpcProtocol } from '../json-rpc.js';
import type { Lie, Protocol } from '../network.js';
import type { Block, Chain } from './chain.js';
import { abciQuery, altered } from './queries.js';
import { refusalOf, type Result } from './transactions.js';

const MAX_BATCH = 10;
const DEFAULT_PAGE = 30n;
const MAX_PAGE = 100n;

const hides = (lie: Lie | null): boolean => lie === 'false-absence' || lie === 'omit-key';
const tipOf = (chain: Chain, lie: Lie | null): Block => (lie === 'old-root' ? chain.stale : chain.latest);
const commitOf = (block: Block): object => commitJson(signBlock(block, {}).commit);

function blockFor(chain: Chain, params: unknown, lie: Lie | null): Block {
  const height = numberParam(params, 'height');
  if (height === undefined) return tipOf(chain, lie);
  const block = chain.at(height);
  if (block) return block;
  const [lowest, latest] = [chain.earliest.header.height, chain.latest.header.height];
  if (height === 0n) throw nodeError('height must be greater than 0, but got 0');
  if (height < lowest) throw nodeError(`height ${height} is not available, lowest height is ${lowest}`);
  throw nodeError(`height ${height} must be less than or equal to the current blockchain height ${latest}`);
}

function status(chain: Chain, lie: Lie | null): object {
  const summary = (end: string, { id, header }: Block): object => ({
    [`${end}_block_hash`]: upperHex(id.hash),
    [`${end}_app_hash`]: upperHex(header.appHash),
    [`${end}_block_height`]: String(header.height),
    [`${end}_block_time`]: timeJson(header.time),
  });
  const validator = chain.latest.validators.members[0]!;
  return {
    node_info: {
      protocol_version: { p2p: '8', block: '11', app: '0' },
      id: upperHex(validator.address).toLowerCase(),
      listen_addr: 'tcp://127.0.0.1:26656',
      network: chain.config.chainId,
      version: '0.38.0',
      channels: '40202122233038606100',
      moniker: 'devnet',
      other: { tx_index: 'on', rpc_address: 'tcp://127.0.0.1:26657' },
    },
    sync_info: {
      ...summary('latest', tipOf(chain, lie)),
      ...summary('earliest', chain.earliest),
      catching_up: false,
    },
    validator_info: validatorJson(validator),
  };
}

function validators({ header, validators: { members } }: Block, params: unknown): object {
  const asked = numberParam(params, 'per_page') || DEFAULT_PAGE;
  const size = Number(asked > MAX_PAGE ? MAX_PAGE : asked);
  const [page, pages] = [Number(numberParam(params, 'page') ?? 1), Math.ceil(members.length / size)];
  if (page < 1 || page > pages) throw nodeError(`page should be within [1, ${pages}] range, given ${page}`);
  const listed = members.slice((page - 1) * size, page * size);
  return {
    block_height: String(header.height),
    validators: listed.map(validatorJson),
    count: String(listed.length),
    total: String(members.length),
  };
}

function resultJson({ code, data, log, gasWanted, gasUsed }: Result, lie: Lie | null): object {
  return {
    code: lie === 'wrong-value' ? Number(!code) : code,
    data: data.length ? base64.encode(data) : null,
    log,
    info: '',
    gas_wanted: String(gasWanted),
    gas_used: String(gasUsed),
    events: [],
    codespace: code ? 'sdk' : '',
  };
}

function findTransaction(chain: Chain, hash: string, params: unknown, lie: Lie | null): object | undefined {
  if (lie === 'false-absence') return undefined;
  for (const { header, transactions, results } of chain.blocks) {
    const hashes = transactions.map((transaction) => sha256(transaction));
    const index = hashes.findIndex((each) => upperHex(each) === hash);
    if (index < 0 || header.height > tipOf(chain, lie).header.height) continue;
    const tx = base64.encode(transactions[index]!);
    const found = {
      hash,
      height: String(header.height),
      index,
      tx_result: resultJson(results[index]!, lie),
      tx,
    };
    if (!flagParam(params, 'prove') || lie === 'omit-key') return found;
    const proof = {
      total: String(hashes.length),
      index: String(index),
      leaf_hash: base64.encode(merkleRoot([hashes[index]!])),
      aunts: auntsOf(hashes, index).map((aunt) => base64.encode(aunt)),
    };
    return { ...found, proof: { root_hash: upperHex(header.dataHash), data: tx, proof } };
  }
  return undefined;
}

function blockJson(chain: Chain, block: Block, lie: Lie | null): object {
  const parent = chain.at(block.header.height - 1n);
  const transactions = hides(lie) ? [] : block.transactions;
  return {
    block_id: blockIdJson(block.id),
    block: {
      header: headerJson(block.header),
      data: { txs: transactions.map((each) => base64.encode(lie === 'wrong-value' ? altered(each) : each)) },
      evidence: { evidence: [] },
      last_commit: parent
        ? commitOf(parent)
        : { height: '0', round: 0, block_id: { hash: '', parts: { total: 0, hash: '' } }, signatures: [] },
    },
  };
}

/** `include` puts a broadcast transaction into a block. */
export function cosmosProtocol(chain: Chain, include: (transaction: Uint8Array) => void): Protocol {
  const methods: Record<string, JsonRpcMethod> = {
    status: (_, lie) => status(chain, lie),
    abci_query: (params, lie) => abciQuery(chain, params, lie),
    header: (params, lie) => ({ header: headerJson(blockFor(chain, params, lie).header) }),
    validators: (params, lie) => validators(blockFor(chain, params, lie), params),
    block: (params, lie) => blockJson(chain, blockFor(chain, params, lie), lie),
    commit(params, lie) {
      const block = blockFor(chain, params, lie);
      return {
        signed_header: { header: headerJson(block.header), commit: commitOf(block) },
        canonical: block !== chain.latest,
      };
    },
    block_results(params, lie) {
      const { header, results, state } = blockFor(chain, params, lie);
      return {
        height: String(header.height),
        txs_results: results.length && !hides(lie) ? results.map((result) => resultJson(result, lie)) : null,
        finalize_block_events: null,
        validator_updates: null,
        consensus_param_updates: null,
        app_hash: base64.encode(state.root),
      };
    },
    tx(params, lie) {
      const hash = upperHex(bytesParam(params, 'hash', 'base64'));
      const found = findTransaction(chain, hash, params, lie);
      if (!found) throw nodeError(`tx (${hash}) not found`);
      return found;
    },
    tx_search(params, lie) {
      const hash = /^tx\.hash ?= ?'([\da-f]{64})'$/i.exec(textParam(params, 'query'))?.[1];
      if (!hash) throw nodeError('the devnet searches by tx.hash only');
      const found = findTransaction(chain, hash.toUpperCase(), params, lie);
      return { txs: found ? [found] : [], total_count: found ? '1' : '0' };
    },
    broadcast_tx_sync(params) {
      const transaction = bytesParam(params, 'tx', 'base64');
      const refusal = refusalOf(chain.draft(), transaction);
      if (!refusal) include(transaction);
      const { code = 0, log = '' } = refusal ?? {};
      return { code, data: '', log, codespace: code ? 'sdk' : '', hash: upperHex(sha256(transaction)) };
    },
  };
  return jsonRpcProtocol({ methods, maxBatch: MAX_BATCH, callFromUrl });
}
