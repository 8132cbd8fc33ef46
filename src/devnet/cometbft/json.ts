/** Blocks in the JSON of CometBFT 0.38's RPC. */
import { base64, hex } from '@scure/base';
import type { BlockId, Commit, Header } from '../../cometbft/types.js';
import { NANOS_PER_MS } from './blocks.js';
import type { Signer } from './validators.js';

export const upperHex = (bytes: Uint8Array): string => hex.encode(bytes).toUpperCase();

export function timeJson(time: bigint): string {
  const seconds = new Date(Number(time / NANOS_PER_MS)).toISOString().slice(0, 19);
  const fraction = `.${String(time % 1_000_000_000n).padStart(9, '0')}`.replace(/\.?0*$/, '');
  return `${seconds}${fraction}Z`;
}

export function blockIdJson({ hash, parts }: BlockId): object {
  return { hash: upperHex(hash), parts: { total: parts.total, hash: upperHex(parts.hash) } };
}

export function headerJson(header: Header): object {
  return {
    version: { block: String(header.version.block) },
    chain_id: header.chainId,
    height: String(header.height),
    time: timeJson(header.time),
    last_block_id: blockIdJson(header.lastBlockId),
    last_commit_hash: upperHex(header.lastCommitHash),
    data_hash: upperHex(header.dataHash),
    validators_hash: upperHex(header.validatorsHash),
    next_validators_hash: upperHex(header.nextValidatorsHash),
    consensus_hash: upperHex(header.consensusHash),
    app_hash: upperHex(header.appHash),
    last_results_hash: upperHex(header.lastResultsHash),
    evidence_hash: upperHex(header.evidenceHash),
    proposer_address: upperHex(header.proposerAddress),
  };
}

export function commitJson({ height, round, blockId, votes }: Commit): object {
  return {
    height: String(height),
    round,
    block_id: blockIdJson(blockId),
    signatures: votes.map(({ flag, address, time, signature }) => ({
      block_id_flag: flag,
      validator_address: upperHex(address),
      timestamp: timeJson(time),
      signature: base64.encode(signature),
    })),
  };
}

export function validatorJson({ address, key, power }: Signer): object {
  return {
    address: upperHex(address),
    pub_key: { type: 'tendermint/PubKeyEd25519', value: base64.encode(key) },
    voting_power: String(power),
    proposer_priority: '0',
  };
}
