import { bech32 } from '@scure/base';
import { invalidInput } from '../../../common/errors.js';
import { type BytesLike, copyBytes, describe } from '../../../common/input.js';

const MAX_TEXT_LENGTH = 512;

function fromBech32(text: string): Uint8Array {
  const decoded = bech32.decodeUnsafe(text, MAX_TEXT_LENGTH);
  const bytes = decoded && bech32.fromWordsUnsafe(decoded.words);
  if (!decoded || !bytes)
    throw invalidInput(`The address ${describe(text)} is not valid bech32. Look for a typing mistake.`);
  // These would read as an account that holds nothing.
  if (/(valoper|valcons|pub)$/.test(decoded.prefix)) {
    throw invalidInput(`${describe(text)} names a validator or a public key, not an account.`);
  }
  return bytes;
}

/** From bech32 with any chain's prefix, hex or bytes. */
export function addressBytes(address: BytesLike): Uint8Array {
  const given = typeof address === 'string' ? address.trim() : address;
  const isBech32 = typeof given === 'string' && !/^(0x)?[\da-f]*$/i.test(given);
  const bytes = isBech32 ? fromBech32(given) : copyBytes(given, 'address');
  // Only bech32 has a checksum to tell an unusual length from a cut address.
  if (isBech32 ? bytes.length > 0 && bytes.length < 256 : bytes.length === 20 || bytes.length === 32)
    return bytes;
  throw invalidInput(`An address has 20 or 32 bytes, not ${bytes.length}.`);
}
