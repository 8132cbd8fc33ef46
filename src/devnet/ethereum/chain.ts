/** Blocks without transactions, with Prague's header. */
import { sha256 } from '@noble/hashes/sha2.js';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { NO_BYTES } from '../../common/bytes.js';
import { encodeRlp } from '../../systems/ethereum/rlp.js';
import { integerBytes, type State } from './state.js';

export interface Block {
  readonly hash: Uint8Array;
  readonly height: number;
  readonly seconds: number;
  /** The fields in the order of their hashing, by their names in JSON-RPC. */
  readonly header: Readonly<Record<string, Uint8Array | bigint>>;
  readonly state: State;
}

export interface Chain {
  readonly id: bigint;
  /** How many of the newest blocks have their state served. */
  readonly keep: number;
  /** The canonical blocks, by height. */
  readonly blocks: Block[];
  /** Those that a reorganisation replaced, which are still served by hash. */
  readonly orphans: Block[];
}

function emptyRoot(): Uint8Array {
  return keccak_256(encodeRlp(NO_BYTES));
}

export function appendBlock({ blocks, orphans }: Chain, state: State, timeMs: number): void {
  const parent = blocks.at(-1);
  const seconds = Math.max(Math.floor(timeMs / 1000), parent?.seconds ?? 0);
  const header = {
    parentHash: parent?.hash ?? new Uint8Array(32),
    sha3Uncles: keccak_256(encodeRlp([])),
    miner: new Uint8Array(20),
    stateRoot: state.trie.root,
    transactionsRoot: emptyRoot(),
    receiptsRoot: emptyRoot(),
    logsBloom: new Uint8Array(256),
    difficulty: 0n,
    number: BigInt(blocks.length),
    gasLimit: 30_000_000n,
    gasUsed: 0n,
    timestamp: BigInt(seconds),
    // Makes a block differ from the one that it replaces.
    extraData: integerBytes(BigInt(orphans.length)),
    mixHash: new Uint8Array(32),
    nonce: new Uint8Array(8),
    baseFeePerGas: 7n,
    withdrawalsRoot: emptyRoot(),
    blobGasUsed: 0n,
    excessBlobGas: 0n,
    parentBeaconBlockRoot: new Uint8Array(32),
    requestsHash: sha256(NO_BYTES),
  };
  const fields = Object.values(header).map((field) =>
    typeof field === 'bigint' ? integerBytes(field) : field,
  );
  blocks.push({ hash: keccak_256(encodeRlp(fields)), height: blocks.length, seconds, header, state });
}
