/** Formats as structures, so that an edit deep inside one leaves the lengths around it right. */
import { Decoder, Encoder } from '@msgpack/msgpack';
import { decode, encode } from 'cborg';
import { NO_BYTES } from '../../../src/common/bytes.js';
import { varint } from '../../../src/common/protobuf-writer.js';
import { type RlpItem, decodeRlp, encodeRlp } from '../../../src/systems/ethereum/rlp.js';
import { decoded, encoded, join } from './edit-bytes.js';

export interface Codec {
  /** Asked only of honest bytes. */
  decode(bytes: Uint8Array): any;
  /** Takes whatever an edit has made of them. */
  encode(value: any): Uint8Array;
}

export const json: Codec = {
  decode: (bytes) => JSON.parse(encoded(bytes, 'utf8')),
  encode: (value) => decoded(JSON.stringify(value) ?? '', 'utf8'),
};

function cborItem(value: any): unknown {
  if (typeof value === 'bigint') return BigInt.asUintN(64, value);
  if (Array.isArray(value)) return value.map(cborItem);
  return value instanceof Map ? new Map([...value].map(([key, item]) => [key, cborItem(item)])) : value;
}

export const cbor: Codec = {
  decode: (bytes) => decode(bytes, { useMaps: true }),
  encode: (value) => join([encode(cborItem(value), { mapSorter: () => 0 })]),
};

const [packer, unpacker] = [new Encoder({ useBigInt64: true }), new Decoder({ useBigInt64: true })];
export const msgpack: Codec = {
  decode: (bytes) => unpacker.decode(bytes),
  encode: (value) => join([packer.encodeSharedRef(value)]),
};

const rlpItem = (value: unknown): RlpItem =>
  Array.isArray(value) ? value.map(rlpItem) : value instanceof Uint8Array ? value : NO_BYTES;
export const rlp: Codec = { decode: decodeRlp, encode: (value) => encodeRlp(rlpItem(value)) };

/** The bytes of the fields that no edit has touched. */
const fieldBytes = new WeakMap<object, Uint8Array>();

function decodeFields(bytes: Uint8Array) {
  let at = 0;
  const number = () => {
    for (let value = 0n, shift = 0n; at < bytes.length; shift += 7n) {
      value |= BigInt(bytes[at] & 0x7f) << shift;
      if (bytes[at++] < 0x80) return value;
    }
    return -1n;
  };
  const fields = [];
  while (at < bytes.length) {
    const [start, tag, size] = [at, Number(number()), number()];
    const isNested = (tag & 7) === 2;
    if (tag < 8 || tag > 127 || size < 0n || (isNested ? size > bytes.length - at : tag & 7))
      return undefined;
    const body = isNested ? bytes.subarray(at, (at += Number(size))) : undefined;
    const field: object = { tag, value: body ? (decodeFields(body) ?? body) : size };
    fieldBytes.set(field, bytes.subarray(start, at));
    fields.push(field);
  }
  return fields;
}

function encodeFields(value: any): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (Array.isArray(value)) return join(value.map((field) => fieldBytes.get(field) ?? encodeFields(field)));
  if (!Number.isInteger(value?.tag)) return NO_BYTES;
  if (typeof value.value === 'bigint') return join([varint(value.tag), varint(value.value)]);
  const body = encodeFields(value.value);
  return join([varint(value.tag), varint(body.length), body]);
}

/** Without a schema: bytes that read as a message are taken for one. */
export const protobuf: Codec = { decode: (bytes) => decodeFields(bytes) ?? bytes, encode: encodeFields };

export const grpcFrame = (flag: number, payload: Uint8Array) =>
  join([Uint8Array.of(flag, 0, payload.length >> 16, payload.length >> 8, payload.length), payload]);
