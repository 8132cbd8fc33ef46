/** Where Solidity puts the elements of mappings and dynamic arrays. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { concat, utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  isRecord,
  toBytes,
  toCount,
  toUnsigned,
} from '../../common/input.js';
import { type SlotLike, fromWord, parseAddress, parseSlot, toWord } from './keys.js';

/** An address, an integer, a boolean or 32 bytes. Keys of the types `string` and `bytes` name their type. */
export type MappingKey = SlotLike | boolean | { string: string } | { bytes: BytesLike };

function encodeKey(key: MappingKey): Uint8Array {
  if (isRecord(key)) {
    if ('string' in key && typeof key.string === 'string') return utf8(key.string);
    if ('bytes' in key) return toBytes(key.bytes, 'key.bytes');
    throw invalidInput('A key that is an object must be { string } or { bytes }.');
  }
  if (typeof key === 'boolean') return toWord(BigInt(key));
  const isAddress =
    typeof key === 'string'
      ? /^0x[0-9a-f]{40}$|^(?=.*[a-f])[0-9a-f]{40}$/i.test(key.trim())
      : (key as Uint8Array)?.length === 20;
  if (isAddress) return concat(new Uint8Array(12), parseAddress(key as BytesLike, 'key'));
  const signed = typeof key === 'bigint' || Number.isSafeInteger(key) ? BigInt(key as bigint) : 0n;
  if (signed < 0n && signed === BigInt.asIntN(256, signed)) return toWord(BigInt.asUintN(256, signed));
  return parseSlot(key as SlotLike, 'key');
}

/**
 * The slot of `mapping[key]`, for a mapping declared at `slot`. Nest the calls for a nested mapping.
 *
 * @example getStorage(client, token, mappingSlot(3, holder))
 */
export function mappingSlot(slot: SlotLike, key: MappingKey): bigint {
  return fromWord(keccak_256(concat(encodeKey(key), parseSlot(slot))));
}

/** The first slot of `array[index]`, for a dynamic array declared at `slot` whose elements fill whole slots. */
export function arraySlot(slot: SlotLike, index: IntegerLike, slotsPerElement: number = 1): bigint {
  const size = toUnsigned(slotsPerElement, 'slotsPerElement');
  toCount(slotsPerElement, 'slotsPerElement', 1);
  return BigInt.asUintN(256, fromWord(keccak_256(parseSlot(slot))) + toUnsigned(index, 'index', 256) * size);
}
