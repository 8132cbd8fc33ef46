// Reads the JSON of CometBFT's RPC. Nothing read here is proven.
import { hexToBytes } from '@noble/hashes/utils.js';
import { fromBinaryText, NO_BYTES } from '../common/bytes.js';
import { plainText, type MerklightError } from '../common/errors.js';
import { isRecord } from '../common/input.js';
import { refusal } from './refusal.js';
import {
  MAX_VALIDATORS,
  type BlockId,
  type Commit,
  type Header,
  type Validator,
  type Vote,
} from './types.js';

/** Room for the largest key and signature, those of ML-DSA-65. */
const MAX_TEXT_LENGTH = 8192;
const TIME = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)$/;
const KEY_TYPE = /^(?:tendermint|cometbft)\/PubKey(Ed25519|Secp256k1|Bls12_?381|MlDsa65|Secp256k1eth)$/i;

const malformed = (name: string, expected: string): MerklightError =>
  refusal('MALFORMED', `The reply's ${name} is not ${expected}.`);

function record(value: unknown, name: string): Record<string, unknown> {
  if (!isRecord(value)) throw malformed(name, 'an object');
  return value;
}

function list(value: unknown, name: string): unknown[] {
  if (!Array.isArray(value) || value.length > MAX_VALIDATORS)
    throw malformed(name, `a list of at most ${MAX_VALIDATORS}`);
  return value;
}

function text(value: unknown, name: string): string {
  if (typeof value !== 'string' || value.length > MAX_TEXT_LENGTH) throw malformed(name, 'short text');
  return value;
}

/** Versions differ in which integers they quote. */
function integer(value: unknown, name: string, bits: bigint): bigint {
  const digits = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof digits !== 'string' || !/^\d{1,20}$/.test(digits) || BigInt(digits) >> bits) {
    throw malformed(name, `a whole number below 2^${bits}`);
  }
  return BigInt(digits);
}

function bytes(value: unknown, name: string, encoding: 'hex' | 'base64' = 'hex'): Uint8Array {
  if (value === undefined || value === null) return NO_BYTES;
  const encoded = text(value, name);
  try {
    return encoding === 'hex' ? hexToBytes(encoded) : fromBinaryText(atob(encoded));
  } catch {
    throw malformed(name, encoding);
  }
}

/** RFC 3339 to nanoseconds since 1970. */
export function timeFromJson(value: unknown, name: string = 'time'): bigint {
  const [, seconds = '', fraction = '', zone = ''] = TIME.exec(text(value, name)) ?? [];
  const ms = Date.parse(seconds + zone);
  // Date rolls 30 February over into March.
  if (Number.isNaN(ms) || !new Date(`${seconds}Z`).toISOString().startsWith(seconds))
    throw malformed(name, 'a time');
  return BigInt(ms) * 1_000_000n + BigInt(fraction.padEnd(9, '0'));
}

function blockIdFromJson(value: unknown, name: string): BlockId {
  const id = record(value ?? {}, name);
  const parts = record(id.parts ?? id.part_set_header ?? {}, `${name}.parts`);
  return {
    hash: bytes(id.hash, `${name}.hash`),
    parts: {
      total: Number(integer(parts.total ?? 0, `${name}.parts.total`, 32n)),
      hash: bytes(parts.hash, `${name}.parts.hash`),
    },
  };
}

export function headerFromJson(value: unknown): Header {
  const header = record(value, 'header');
  const version = record(header.version, 'version');
  const hex = (name: string): Uint8Array => bytes(header[name], name);
  return {
    version: {
      block: integer(version.block ?? 0, 'version.block', 64n),
      app: integer(version.app ?? 0, 'version.app', 64n),
    },
    chainId: text(header.chain_id, 'chain_id'),
    height: integer(header.height, 'height', 63n),
    time: timeFromJson(header.time),
    lastBlockId: blockIdFromJson(header.last_block_id, 'last_block_id'),
    lastCommitHash: hex('last_commit_hash'),
    dataHash: hex('data_hash'),
    validatorsHash: hex('validators_hash'),
    nextValidatorsHash: hex('next_validators_hash'),
    consensusHash: hex('consensus_hash'),
    appHash: hex('app_hash'),
    lastResultsHash: hex('last_results_hash'),
    evidenceHash: hex('evidence_hash'),
    proposerAddress: hex('proposer_address'),
  };
}

function voteFromJson(value: unknown): Vote {
  const vote = record(value, 'vote');
  return {
    flag: Number(integer(vote.block_id_flag, 'block_id_flag', 8n)),
    address: bytes(vote.validator_address, 'validator_address'),
    // An absent vote has Go's zero time, or none.
    time: timeFromJson(vote.timestamp ?? '0001-01-01T00:00:00Z', 'timestamp'),
    signature: bytes(vote.signature, 'signature', 'base64'),
  };
}

export function commitFromJson(value: unknown): Commit {
  const commit = record(value, 'commit');
  return {
    height: integer(commit.height, 'commit.height', 63n),
    round: Number(integer(commit.round ?? 0, 'round', 31n)),
    blockId: blockIdFromJson(commit.block_id, 'block_id'),
    votes: list(commit.signatures ?? [], 'signatures').map(voteFromJson),
  };
}

/** The `signed_header` of a `/commit` reply. */
export function signedHeaderFromJson(value: unknown): { header: Header; commit: Commit } {
  const { header, commit } = record(value, 'signed_header');
  return { header: headerFromJson(header), commit: commitFromJson(commit) };
}

/** The `validators` of a `/validators` page, in its order. Addresses are left out, as no hash covers them. */
export function validatorsFromJson(value: unknown): Validator[] {
  return list(value, 'validators').map((item) => {
    const validator = record(item, 'validator');
    const key = record(validator.pub_key, 'pub_key');
    const type = text(key.type, 'pub_key.type');
    const keyType = KEY_TYPE.exec(type)?.[1]?.replace('_', '').toLowerCase();
    if (!keyType)
      throw refusal('UNKNOWN_KEY_TYPE', `A validator has a key of unknown type "${plainText(type, 40)}".`);
    return {
      keyType,
      key: bytes(key.value, 'pub_key.value', 'base64'),
      power: integer(validator.voting_power ?? validator.power, 'voting_power', 63n),
    };
  });
}
