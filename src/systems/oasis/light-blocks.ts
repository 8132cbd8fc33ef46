/** Oasis's light blocks: CometBFT's protobuf inside CBOR. Decoding proves nothing. */
import type { Chain } from '../../cometbft/chain.js';
import {
  type BlockId,
  type Header,
  type LightBlock,
  MAX_VALIDATORS,
  type SigningRule,
  type Validator,
  type Vote,
} from '../../cometbft/types.js';
import { MerklightError } from '../../common/errors.js';
import { ProtoMessage } from '../../common/protobuf-reader.js';
import { unusable } from '../../rpc/http.js';
import type { Link } from '../../rpc/pool.js';
import { callNode, decodeCbor } from './rpc.js';

/** Room for the most validators that CometBFT allows, at about 200 bytes each. */
const MAX_BYTES = 2 << 20;
const CHAIN_ID_LENGTH = 50;
/** Protobuf's timestamps span the years 1 to 9999. An absent vote carries the first instant. */
const MIN_SECONDS = -62_135_596_800n;
const MAX_SECONDS = 253_402_300_799n;
const MAX_INT64 = 0x7fff_ffff_ffff_ffffn;

export const SIGNING_RULE: SigningRule = {
  context: 'oasis-core/tendermint',
  refusesSmallOrder: true,
};

function malformed(what: string): never {
  throw new SyntaxError(`a light block with ${what}`);
}

function tooLarge(what: string): never {
  throw new MerklightError('LIMIT_EXCEEDED', `Its light block has too many ${what}.`);
}

function integer(message: ProtoMessage, field: number, least: bigint, most: bigint): bigint {
  const value = message.int(field);
  return value < least || value > most ? malformed('a number out of range') : value;
}

/** A copy, so that a header that is kept does not keep the whole reply. */
function bytes(message: ProtoMessage, field: number, length: number): Uint8Array {
  const value = message.bytes(field);
  return value.length && value.length !== length
    ? malformed('a field of the wrong length')
    : new Uint8Array(value);
}

function list<T>(message: ProtoMessage, field: number, decode: (item: ProtoMessage) => T): T[] {
  const items = message.repeated(field);
  if (items.length > MAX_VALIDATORS) tooLarge('validators');
  return items.map((item) => decode(new ProtoMessage(item)));
}

function decodeTime(time: ProtoMessage): bigint {
  return integer(time, 1, MIN_SECONDS, MAX_SECONDS) * 1_000_000_000n + integer(time, 2, 0n, 999_999_999n);
}

function decodeBlockId(id: ProtoMessage): BlockId {
  const parts = id.message(2);
  const total = Number(integer(parts, 1, 0n, 0xffff_ffffn));
  return { hash: bytes(id, 1, 32), parts: { total, hash: bytes(parts, 2, 32) } };
}

function decodeVote(vote: ProtoMessage): Vote {
  return {
    flag: Number(integer(vote, 1, 1n, 3n)),
    address: bytes(vote, 2, 20),
    time: decodeTime(vote.message(3)),
    signature: bytes(vote, 4, 64),
  };
}

function decodeValidator(validator: ProtoMessage): Validator {
  const key = bytes(validator.message(2), 1, 32);
  if (!key.length) malformed('a key that is not Ed25519');
  return { keyType: 'ed25519', key, power: integer(validator, 3, 0n, MAX_INT64) };
}

export function decodeHeader(block: ProtoMessage): Header {
  const header = block.message(1).message(1);
  const version = header.message(1);
  if (header.bytes(2).length > CHAIN_ID_LENGTH) malformed('too long a chain id');
  return {
    version: { block: version.uint(1), app: version.uint(2) },
    chainId: header.text(2),
    height: integer(header, 3, 1n, MAX_INT64),
    time: decodeTime(header.message(4)),
    lastBlockId: decodeBlockId(header.message(5)),
    lastCommitHash: bytes(header, 6, 32),
    dataHash: bytes(header, 7, 32),
    validatorsHash: bytes(header, 8, 32),
    nextValidatorsHash: bytes(header, 9, 32),
    consensusHash: bytes(header, 10, 32),
    appHash: bytes(header, 11, 32),
    lastResultsHash: bytes(header, 12, 32),
    evidenceHash: bytes(header, 13, 32),
    proposerAddress: bytes(header, 14, 20),
  };
}

export function decodeLightBlock(block: ProtoMessage): LightBlock {
  const commit = block.message(1).message(2);
  return {
    header: decodeHeader(block),
    commit: {
      height: integer(commit, 1, 1n, MAX_INT64),
      round: Number(integer(commit, 2, 0n, 0x7fff_ffffn)),
      blockId: decodeBlockId(commit.message(3)),
      votes: list(commit, 4, decodeVote),
    },
    validators: list(block.message(2), 1, decodeValidator),
  };
}

export function openLightBlock(meta: unknown): ProtoMessage {
  if (!(meta instanceof Uint8Array)) malformed('no content');
  if (meta.length > MAX_BYTES) tooLarge('bytes');
  const block = new ProtoMessage(meta);
  if (!block.message(1).has(1)) throw unusable('It has no signed header at that height yet.');
  return block;
}

export async function fetchLightBlock(
  link: Link,
  chainContext: string | undefined,
  height?: bigint,
): Promise<ProtoMessage> {
  const reply = await callNode(link, 'Consensus/GetLightBlock', height ?? 0);
  const block = openLightBlock(decodeCbor<{ meta?: unknown }>(reply).meta);
  if (chainContext && block.message(1).message(1).text(2) !== chainContext.slice(0, CHAIN_ID_LENGTH)) {
    throw unusable('It serves another chain than the one that chainContext names.', true);
  }
  return block;
}

export function oasisChain(chainContext: string | undefined): Chain {
  return {
    id: chainContext?.slice(0, CHAIN_ID_LENGTH),
    rule: SIGNING_RULE,
    lightBlock: async (link, height) => decodeLightBlock(await fetchLightBlock(link, chainContext, height)),
    header: async (link, height) => decodeHeader(await fetchLightBlock(link, chainContext, height)),
  };
}
