import { invalidInput } from '../../common/errors.js';
import { describe, toUnsigned } from '../../common/input.js';

/** How the trie was built, and what the application knows of its contents. None of it is taken from a proof. */
export interface ModelOptions {
  arity: 2 | 16 | 256;
  /** In bytes. */
  hashSize: 20 | 32;
  /** The model's value size threshold. Default: 0. */
  threshold?: number;
  /** The length in bytes of every key in the trie, the identity's empty key aside. */
  keyLength?: number;
  /** The length in bytes of any value under the keys that you read. */
  valueLength?: number;
}

/** A length of 0 is one that was not stated. */
export type Model = Required<ModelOptions>;

function optional(value: unknown, name: string, least: number): number {
  if (value === undefined) return 0;
  const number = Number(toUnsigned(value, name, 32));
  if (number < least) throw invalidInput(`${name} must be at least ${least}, not ${number}.`);
  return number;
}

export function parseModel({ arity, hashSize, threshold, keyLength, valueLength }: ModelOptions): Model {
  if (![2, 16, 256].includes(arity))
    throw invalidInput(`arity must be the number 2, 16 or 256, not ${describe(arity)}.`);
  if (![20, 32].includes(hashSize)) {
    throw invalidInput(`hashSize counts bytes, and must be the number 20 or 32, not ${describe(hashSize)}.`);
  }
  return {
    arity,
    hashSize,
    threshold: optional(threshold, 'threshold', 0),
    keyLength: optional(keyLength, 'keyLength', 1),
    valueLength: optional(valueLength, 'valueLength', 1),
  };
}
