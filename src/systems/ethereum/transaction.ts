/** Turns a transaction's JSON back into the bytes that were signed, and keeps only what those bytes hold. */
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { NO_BYTES, concat } from '../../common/bytes.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import {
  type Hex,
  dataField,
  hexOf,
  integerField,
  integerOf,
  listField,
  quantityOf,
  recordField,
} from './body-fields.js';
import { type RlpItem, decodeRlp, encodeRlp } from './rlp.js';

/** A field as an RLP item, and as JSON written from that item. */
type Field = readonly [item: RlpItem, json: unknown];
type Reader = (value: unknown, name: string) => Field;

export interface Transaction {
  readonly type: number;
  readonly items: RlpItem[];
  /** As the transactions trie holds it. */
  readonly encoded: Uint8Array;
  readonly hash: Uint8Array;
  /** The signed fields, under their JSON-RPC names. */
  readonly fields: Readonly<Record<string, unknown>>;
}

const LEGACY = 0;
const BLOB = 3;
/** By type: legacy, EIP-2930, EIP-1559, EIP-4844, EIP-7702. */
const LAYOUTS = [
  'nonce gasPrice gas to value input v r s',
  'chainId nonce gasPrice gas to value input accessList yParity r s',
  'chainId nonce maxPriorityFeePerGas maxFeePerGas gas to value input accessList yParity r s',
  'chainId nonce maxPriorityFeePerGas maxFeePerGas gas to value input accessList maxFeePerBlobGas blobVersionedHashes yParity r s',
  'chainId nonce maxPriorityFeePerGas maxFeePerGas gas to value input accessList authorizationList yParity r s',
];

function readData(value: unknown, name: string, length?: number): Field {
  const bytes = dataField(value, name, length);
  return [bytes, hexOf(bytes)];
}

function readList(value: unknown, name: string, read: Reader): Field {
  const fields = listField(value, name).map((entry) => read(entry, name));
  return [fields.map(([item]) => item), fields.map(([, json]) => json)];
}

function readRecord(value: unknown, name: string, layout: string): [RlpItem[], Record<string, unknown>] {
  const record = recordField(value, name);
  const json: Record<string, unknown> = {};
  const items = layout.split(' ').map((key) => {
    const field = readField(key === 'yParity' ? (record.yParity ?? record.v) : record[key], key);
    json[key] = field[1];
    return field[0];
  });
  return [items, json];
}

function readField(value: unknown, name: string): Field {
  switch (name) {
    case 'to':
      return value == null ? [NO_BYTES, null] : readData(value, name, 20);
    case 'address':
      return readData(value, name, 20);
    case 'input':
      return readData(value, name);
    case 'storageKeys':
    case 'blobVersionedHashes':
      return readList(value, name, (entry) => readData(entry, name, 32));
    case 'accessList':
      return readList(value, name, (entry) => readRecord(entry, name, 'address storageKeys'));
    case 'authorizationList':
      return readList(value, name, (entry) => readRecord(entry, name, 'chainId address nonce yParity r s'));
    default: {
      const bytes = integerField(value, name);
      return [bytes, quantityOf(integerOf(bytes))];
    }
  }
}

/** The EIP-2718 envelope of a transaction or a receipt. */
export function envelope(type: number, items: RlpItem[]): Uint8Array {
  return type === LEGACY ? encodeRlp(items) : concat(Uint8Array.of(type), encodeRlp(items));
}

export function typeOf({ type }: Record<string, unknown>): number {
  const known = Number(integerOf(integerField(type ?? '0x0', 'type')));
  if (known < LAYOUTS.length) return known;
  throw new MerklightError('UNSUPPORTED', 'The block is said to hold a transaction of a type above 4.', {
    reason: 'TRANSACTION_TYPE',
  });
}

export function parseTransaction(json: unknown): Transaction {
  const type = typeOf(recordField(json, 'a transaction'));
  const [items, fields] = readRecord(json, 'a transaction', LAYOUTS[type]!);
  const encoded = envelope(type, items);
  if (type !== LEGACY) fields.v = fields.yParity;
  // EIP-155 keeps the chain in `v`.
  else if (BigInt(fields.v as Hex) >= 35n) fields.chainId = quantityOf((BigInt(fields.v as Hex) - 35n) / 2n);
  return { type, items, encoded, hash: keccak_256(encoded), fields };
}

/** The hash of a transaction as it is sent, where one with blobs is wrapped together with them. */
export function hashOfRaw(raw: Uint8Array): Uint8Array {
  if (raw[0] !== BLOB) return keccak_256(raw);
  try {
    const [first] = decodeRlp(raw.subarray(1));
    return keccak_256(Array.isArray(first) ? envelope(BLOB, first) : raw);
  } catch {
    throw invalidInput('The transaction is not valid RLP.');
  }
}

/** Recovered from the signature: an endpoint's `from` is in no root. */
export function senderOf({ type, items, fields }: Transaction): Uint8Array {
  const [v, r, s] = (items.slice(-3) as Uint8Array[]).map(integerOf) as [bigint, bigint, bigint];
  const signed = items.slice(0, -3);
  if (type === LEGACY && fields.chainId)
    signed.push(integerField(fields.chainId, 'chainId'), NO_BYTES, NO_BYTES);
  const parity = Number((type === LEGACY ? v + 1n : v) & 1n);
  const digest = keccak_256(envelope(type, signed));
  try {
    const key = new secp256k1.Signature(r, s, parity).recoverPublicKey(digest).toBytes(false);
    return keccak_256(key.subarray(1)).slice(12);
  } catch (cause) {
    const message = 'The transaction has no valid signature, so its sender cannot be proven.';
    throw new MerklightError('UNSUPPORTED', message, { reason: 'UNSIGNED' }, { cause });
  }
}

/** What the sender paid for each unit of gas. */
export function gasPriceOf({ fields }: Transaction, baseFee: bigint): bigint {
  if (fields.gasPrice) return BigInt(fields.gasPrice as Hex);
  const [cap, bid] = [
    BigInt(fields.maxFeePerGas as Hex),
    baseFee + BigInt(fields.maxPriorityFeePerGas as Hex),
  ];
  return bid < cap ? bid : cap;
}
