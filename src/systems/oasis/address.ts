/** Oasis addresses: a version byte and 20 bytes of a hash, written in Bech32. */
import { sha512_256 } from '@noble/hashes/sha2.js';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { isBytes } from '@noble/hashes/utils.js';
import { bech32 } from '@scure/base';
import { concat, toHex, utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { describe, toBytes } from '../../common/input.js';

/** `oasis1…`, an Ethereum `0x…` address, or the 21 or 20 bytes of either. */
export type AddressLike = string | Uint8Array;

export const ADDRESS_LENGTH = 21;
const ETHEREUM_LENGTH = 20;
const ETHEREUM_CONTEXT = 'oasis-runtime-sdk/address: secp256k1eth';
const PREFIX = 'oasis';
const VERSION = 0;
// Refusals never repeat the text: what is pasted by mistake may be a private key.
const EXPECTED = 'address must be oasis1… or 0x and 40 hex digits';

export function deriveAddress(context: string, data: Uint8Array): Uint8Array {
  const version = Uint8Array.of(VERSION);
  return concat(version, sha512_256(concat(utf8(context), version, data)).subarray(0, ADDRESS_LENGTH - 1));
}

export function formatAddress(address: Uint8Array): string {
  return bech32.encode(PREFIX, bech32.toWords(address));
}

function fromBech32(text: string): Uint8Array {
  // A phone's keyboard capitalises the first letter, and the checksum does not depend on case.
  const decoded = bech32.decodeUnsafe(text.toLowerCase());
  if (!decoded) throw invalidInput('address fails its checksum: a character is wrong, missing or extra.');
  const bytes = bech32.fromWordsUnsafe(decoded.words);
  if (decoded.prefix === PREFIX && bytes && bytes.length === ADDRESS_LENGTH) return bytes;
  throw invalidInput(`${EXPECTED}. This is Bech32 for something else.`);
}

/** EIP-55: in an address of mixed case, the capitals are a checksum. */
function requireChecksum(digits: string): void {
  const lower = digits.toLowerCase();
  if (digits === lower || digits === digits.toUpperCase()) return;
  const hash = toHex(keccak_256(utf8(lower)));
  if (
    digits !== lower.replace(/[a-f]/g, (digit, i: number) => (hash[i]! < '8' ? digit : digit.toUpperCase()))
  )
    throw invalidInput('address fails the checksum in its capitals (EIP-55): a character is wrong.');
}

function fromBytes(bytes: Uint8Array): Uint8Array {
  if (bytes.length === ETHEREUM_LENGTH) return deriveAddress(ETHEREUM_CONTEXT, bytes);
  if (bytes.length === ADDRESS_LENGTH && bytes[0] === VERSION) return new Uint8Array(bytes);
  throw invalidInput(`${EXPECTED}. These ${bytes.length} bytes are neither.`);
}

export function parseAddress(address: AddressLike): Uint8Array {
  if (isBytes(address)) return fromBytes(address);
  if (typeof address !== 'string') throw invalidInput(`${EXPECTED}, not ${describe(address)}.`);
  // Copied addresses come wrapped, grouped, or with invisible marks.
  const text = address.replace(/[\s\p{Cf}]/gu, '');
  if (/^oasis1/i.test(text)) return fromBech32(text);
  const digits = text.replace(/^0x/i, '');
  if (!/^[0-9a-f]+$/i.test(digits)) throw invalidInput(`${EXPECTED}.`);
  if (digits.length % 2) throw invalidInput(`${EXPECTED}, not ${digits.length}.`);
  if (digits.length === 2 * ETHEREUM_LENGTH) requireChecksum(digits);
  return fromBytes(toBytes(digits, 'address'));
}

/**
 * The `oasis1…` form of an address. Raises `INVALID_INPUT`.
 *
 * @example oasisAddress('0xdce075e1c39b1ae0b75d554558b6451a226ffe00') // 'oasis1qrk58a6j…'
 */
export function oasisAddress(address: AddressLike): string {
  return formatAddress(parseAddress(address));
}
