/** Who is who: a name stands for a predictable Ed25519 key, and an address for itself. */
import { ed25519 } from '@noble/curves/ed25519.js';
import { sha512_256 } from '@noble/hashes/sha2.js';
import { bech32 } from '@scure/base';
import { encode } from 'cborg';
import { concat, utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { describe, toBytes } from '../../common/input.js';
import { keyOf } from './values.js';

export const ADDRESS_LENGTH = 21;
const IS_ADDRESS = /^(0x|oasis1)/i;

function derive(context: string, data: Uint8Array): Uint8Array {
  return keyOf(0, sha512_256(keyOf(utf8(context), 0, data)).subarray(0, ADDRESS_LENGTH - 1));
}

function secretOf(name: string): Uint8Array {
  if (typeof name !== 'string' || !name || IS_ADDRESS.test(name)) {
    throw invalidInput(`Expected an account's name, such as "alice", not ${describe(name)}.`);
  }
  return sha512_256(utf8(`merklight devnet account ${name}`));
}

export function addressOf(who: string): Uint8Array {
  if (typeof who !== 'string' || !IS_ADDRESS.test(who)) {
    return derive('oasis-core/address: staking', ed25519.getPublicKey(secretOf(who)));
  }
  if (who.startsWith('0'))
    return derive('oasis-runtime-sdk/address: secp256k1eth', toBytes(who, 'An address', 20));
  const decoded = bech32.decodeUnsafe(who);
  const address = decoded && bech32.fromWordsUnsafe(decoded.words);
  if (!address || address.length !== ADDRESS_LENGTH)
    throw invalidInput(`${describe(who)} is not an Oasis address.`);
  return address;
}

export function runtimeAddress(runtimeId: Uint8Array): Uint8Array {
  return derive('oasis-core/address: runtime', runtimeId);
}

export function addressText(address: Uint8Array): string {
  return bech32.encode('oasis', bech32.toWords(address));
}

export function signTransaction(name: string, chainContext: string, transaction: object): Uint8Array {
  const secret = secretOf(name);
  const body = encode(transaction);
  const digest = sha512_256(concat(utf8(`oasis-core/consensus: tx for chain ${chainContext}`), body));
  return encode({
    untrusted_raw_value: body,
    signature: { public_key: ed25519.getPublicKey(secret), signature: ed25519.sign(digest, secret) },
  });
}
