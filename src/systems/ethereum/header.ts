/** Block headers. Forks only ever append fields, so the hash decides the layout and no fork table is needed. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { toHex } from '../../common/bytes.js';
import { isRecord, toBytes } from '../../common/input.js';
import type { HeadInput } from '../../trust/trust.js';
import { fromWord } from './keys.js';
import { decodeRlp, encodeRlp } from './rlp.js';

const INTEGER = -1;
const ANY_LENGTH = undefined;
const REQUIRED_FIELDS = 15;
const MAX_FIELD_DIGITS = 1 << 17;

/** In the order they are hashed, each with its length in bytes. */
const FIELDS: Record<string, number | undefined> = {
  parentHash: 32,
  sha3Uncles: 32,
  miner: 20,
  stateRoot: 32,
  transactionsRoot: 32,
  receiptsRoot: 32,
  logsBloom: 256,
  difficulty: INTEGER,
  number: INTEGER,
  gasLimit: INTEGER,
  gasUsed: INTEGER,
  timestamp: INTEGER,
  extraData: ANY_LENGTH,
  mixHash: 32,
  nonce: 8,
  baseFeePerGas: INTEGER,
  withdrawalsRoot: 32,
  blobGasUsed: INTEGER,
  excessBlobGas: INTEGER,
  parentBeaconBlockRoot: 32,
  requestsHash: 32,
  blockAccessListHash: 32,
  slotNumber: INTEGER,
};

export interface Header {
  /** Computed from the fields. */
  readonly hash: Uint8Array;
  readonly parentHash: Uint8Array;
  readonly stateRoot: Uint8Array;
  readonly transactionsRoot: Uint8Array;
  readonly receiptsRoot: Uint8Array;
  readonly height: bigint;
  /** Milliseconds since 1970. */
  readonly time: number;
  /** Every hashed field and `hash`, named and written as in JSON-RPC. */
  readonly fields: Readonly<Record<string, string>>;
}

/** The RLP of the header in a JSON-RPC block. */
export function encodeHeader(block: unknown): Uint8Array {
  if (!isRecord(block)) throw new Error('the block is not an object');
  const items: Uint8Array[] = [];
  for (const [name, length] of Object.entries(FIELDS)) {
    const text = block[name];
    if (text == null && items.length >= REQUIRED_FIELDS) break;
    if (
      typeof text !== 'string' ||
      text.length > (length === INTEGER ? 66 : MAX_FIELD_DIGITS) ||
      !/^0x[0-9a-f]*$/i.test(text)
    ) {
      throw new Error(`the block has no valid ${name}`);
    }
    const digits = text.slice(2).replace(/^0+/, '');
    items.push(
      length === INTEGER
        ? toBytes(digits.length % 2 ? `0${digits}` : digits, name)
        : toBytes(text, name, length),
    );
  }
  return encodeRlp(items);
}

/** Reads what `encodeHeader` wrote. */
export function decodeHeader(rlp: Uint8Array): Header {
  const items = decodeRlp(rlp) as Uint8Array[];
  const hash = keccak_256(rlp);
  const fields: Record<string, string> = { hash: `0x${toHex(hash)}` };
  Object.entries(FIELDS).forEach(([name, length], i) => {
    const item = items[i];
    if (item) fields[name] = `0x${length === INTEGER ? fromWord(item).toString(16) : toHex(item)}`;
  });
  const bytes = (name: string): Uint8Array => toBytes(fields[name], name);
  return {
    hash,
    parentHash: bytes('parentHash'),
    stateRoot: bytes('stateRoot'),
    transactionsRoot: bytes('transactionsRoot'),
    receiptsRoot: bytes('receiptsRoot'),
    height: BigInt(fields.number!),
    time: Number(fields.timestamp) * 1000,
    fields,
  };
}

export function headOf({ stateRoot, height, time, hash }: Header): HeadInput {
  return { root: stateRoot, height, time, hash };
}
