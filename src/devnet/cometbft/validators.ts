/** Validators with predictable keys, so that the same calls give the same chain. */
import { ed25519 } from '@noble/curves/ed25519.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { validatorAddress, validatorsHash } from '../../cometbft/hashes.js';
import type { Validator } from '../../cometbft/types.js';
import { compareBytes, utf8 } from '../../common/bytes.js';

export interface Signer extends Validator {
  readonly secret: Uint8Array;
  readonly address: Uint8Array;
}

/** The validators numbered from `first` on, in CometBFT's order. */
export interface SignerSet {
  readonly first: number;
  readonly members: Signer[];
  readonly hash: Uint8Array;
}

export const MAX_VALIDATORS = 1000;
/** Ten of these add up to more than 2^53, as the stake of a live network does. */
const POWER = 10n ** 15n + 1n;

function signer(number: number): Signer {
  const secret = sha256(utf8(`merklight devnet validator ${number}`));
  const validator: Validator = { keyType: 'ed25519', key: ed25519.getPublicKey(secret), power: POWER };
  return { ...validator, secret, address: validatorAddress(validator) };
}

export function signerSet(first: number, size: number): SignerSet {
  const members = Array.from({ length: size }, (_, i) => signer(first + i));
  members.sort((a, b) => compareBytes(a.address, b.address));
  return { first, members, hash: validatorsHash(members) };
}
