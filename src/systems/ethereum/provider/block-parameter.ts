/** Block tags, numbers and EIP-1898 objects. */
import { copyBytes, isRecord } from '../../../common/input.js';
import { refusal } from './errors.js';

/** `undefined` is the trusted head. */
export type Where = { hash: Uint8Array } | { height: bigint } | undefined;

/** No header commits to pending state, and a trust source does not say which blocks are safe or final. */
export function isUnprovableTag(block: unknown): boolean {
  const tag = isRecord(block) ? block.blockNumber : block;
  return tag === 'pending' || tag === 'safe' || tag === 'finalized';
}

export function parseBlockHash(hash: unknown): Where {
  return { hash: copyBytes(hash, 'The block hash', 32) };
}

function parseNumber(block: unknown): Where {
  if (block === 'latest') return undefined;
  if (block === 'earliest') return { height: 0n };
  if (typeof block === 'string' && /^0x[0-9a-f]{1,16}$/i.test(block)) return { height: BigInt(block) };
  throw refusal('INVALID_INPUT', 'A block is a tag, a hex number, a hash, { blockNumber } or { blockHash }.');
}

/** `requireCanonical` is always in force: a block of another branch is not trusted. */
export function parseBlock(block: unknown): Where {
  if (block == null) return undefined;
  if (!isRecord(block))
    return typeof block === 'string' && block.length === 66 ? parseBlockHash(block) : parseNumber(block);
  if (block.blockHash == null) return parseNumber(block.blockNumber);
  if (block.blockNumber == null) return parseBlockHash(block.blockHash);
  throw refusal('INVALID_INPUT', 'Give blockHash or blockNumber, not both.');
}
