import { invalidInput } from '../common/errors.js';
import { type BytesLike, copyBytes, describe } from '../common/input.js';

export type Entries = Iterable<readonly [BytesLike, BytesLike]>;
/** A `null` value deletes its key. */
export type Changes = Iterable<readonly [BytesLike, BytesLike | null]>;
export type Change = readonly [Uint8Array, Uint8Array | null];

/** Checks and copies a caller's `[key, value]` pairs. */
export function readChanges(changes: Changes | undefined, name: string, maxKeyLength: number): Change[] {
  if (changes === undefined) return [];
  if (typeof changes !== 'object' || !changes?.[Symbol.iterator]) {
    throw invalidInput(`${name} must be a list or Map of [key, value] pairs, not ${describe(changes)}.`);
  }
  return Array.from(changes, (pair, i) => {
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw invalidInput(`${name}[${i}] must be a [key, value] pair, not ${describe(pair)}.`);
    }
    const key = copyBytes(pair[0], `The key of ${name}[${i}]`);
    if (key.length > maxKeyLength) {
      throw invalidInput(`The key of ${name}[${i}] has ${key.length} bytes; the most is ${maxKeyLength}.`);
    }
    return [key, pair[1] === null ? null : copyBytes(pair[1], `The value of ${name}[${i}]`)];
  });
}
