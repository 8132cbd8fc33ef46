import { sha256 } from '@noble/hashes/sha2.js';
import { concat } from '../common/bytes.js';
import { MerklightError, plainText } from '../common/errors.js';
import { bytesField, messageField, textField, varintField } from '../common/protobuf-writer.js';
import { encodeBlockId, encodeTime } from './encoding.js';
import { merkleRoot } from './merkle.js';
import { refusal } from './refusal.js';
import type { Header, Validator } from './types.js';

/** In the order of their field numbers in `PublicKey`. */
const KEY_TYPES = ['ed25519', 'secp256k1', 'bls12381', 'mldsa65', 'secp256k1eth'];

export function headerHash(header: Header): Uint8Array {
  return merkleRoot([
    concat(varintField(1, header.version.block), varintField(2, header.version.app)),
    textField(1, header.chainId),
    varintField(1, header.height),
    encodeTime(header.time),
    encodeBlockId(header.lastBlockId),
    ...[
      header.lastCommitHash,
      header.dataHash,
      header.validatorsHash,
      header.nextValidatorsHash,
      header.consensusHash,
      header.appHash,
      header.lastResultsHash,
      header.evidenceHash,
      header.proposerAddress,
    ].map((bytes) => bytesField(1, bytes)),
  ]);
}

/** Hashes the set in the order given, which is the order of a commit's votes. */
export function validatorsHash(validators: readonly Validator[]): Uint8Array {
  return merkleRoot(
    validators.map(({ keyType, key, power }) => {
      const field = KEY_TYPES.indexOf(keyType) + 1;
      if (!field)
        throw refusal(
          'UNKNOWN_KEY_TYPE',
          `A validator has a key of unknown type "${plainText(keyType, 40)}".`,
        );
      return concat(messageField(1, messageField(field, key)), varintField(2, power));
    }),
  );
}

export function validatorAddress({ keyType, key }: Pick<Validator, 'keyType' | 'key'>): Uint8Array {
  if (keyType !== 'ed25519') {
    throw new MerklightError(
      'UNSUPPORTED',
      `Only Ed25519 keys are supported, not "${plainText(keyType, 40)}".`,
    );
  }
  return sha256(key).slice(0, 20);
}
