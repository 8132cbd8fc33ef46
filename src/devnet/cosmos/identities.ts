/** Accounts whose keys are derived from their names, and their signed transactions. */
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { ripemd160 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bech32 } from '@scure/base';
import { concat, utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { describe } from '../../common/input.js';
import { bytesField, messageField, textField, varintField } from '../../common/protobuf-writer.js';

export const GAS_LIMIT = 200_000n;
const SIGN_DIRECT = 1;

const isName = (who: unknown): who is string => typeof who === 'string' && /^[a-z][\w-]{0,23}$/i.test(who);
const secretOf = (name: string): Uint8Array => sha256(utf8(`merklight devnet account ${name}`));

export function encodeAny(type: string, ...fields: Uint8Array[]): Uint8Array {
  return concat(textField(1, type), bytesField(2, concat(...fields)));
}

export const addressText = (prefix: string, address: Uint8Array): string =>
  bech32.encode(prefix, bech32.toWords(address), false);

export function addressOf(who: unknown): Uint8Array {
  if (isName(who)) return ripemd160(sha256(secp256k1.getPublicKey(secretOf(who))));
  const decoded = typeof who === 'string' ? bech32.decodeUnsafe(who, 200) : undefined;
  const address = decoded && bech32.fromWordsUnsafe(decoded.words);
  if (address) return address;
  throw invalidInput(`An account must be a short name or a bech32 address, not ${describe(who)}.`);
}

/** A TxRaw with one message and no fee. */
export function signTransaction(
  name: string,
  chainId: string,
  account: { number: bigint; sequence: bigint },
  message: Uint8Array,
): Uint8Array {
  if (!isName(name))
    throw invalidInput(`Only a name can send, as its key is derived from it; not ${describe(name)}.`);
  const secret = secretOf(name);
  const signer = messageField(
    1,
    messageField(
      1,
      encodeAny('/cosmos.crypto.secp256k1.PubKey', bytesField(1, secp256k1.getPublicKey(secret))),
    ),
    messageField(2, messageField(1, varintField(1, SIGN_DIRECT))),
    varintField(3, account.sequence),
  );
  const signed = concat(
    messageField(1, messageField(1, message)),
    messageField(2, signer, messageField(2, varintField(2, GAS_LIMIT))),
  );
  const signature = secp256k1.sign(
    concat(signed, textField(3, chainId), varintField(4, account.number)),
    secret,
  );
  return concat(signed, bytesField(3, signature));
}
