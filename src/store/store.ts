import { MerklightError, invalidInput } from '../common/errors.js';
import { type BytesLike, copyBytes, describe, requireArray, toBytes } from '../common/input.js';
import { toBinaryText } from '../common/bytes.js';
import type { Entry, RangeOptions } from '../common/range.js';

/** A key and its new value; `null` deletes. */
export type Change = readonly [key: BytesLike, value: BytesLike | null];

/** Bytes by key, in bytewise key order. An empty value is a value. */
export interface Store {
  get(key: BytesLike): Promise<Uint8Array | null>;
  getMany(keys: readonly BytesLike[]): Promise<(Uint8Array | null)[]>;
  /** All of the changes, or none. */
  write(changes: Iterable<Change>): Promise<void>;
  range(options?: RangeOptions): AsyncIterable<Entry>;
  /** Safe to repeat. Later calls fail with `CLOSED`. */
  close(): Promise<void>;
}

function keyText(key: BytesLike): string {
  return toBinaryText(toBytes(key, 'key'));
}

export function parseKeys(keys: readonly BytesLike[]): string[] {
  requireArray(keys, 'keys');
  return Array.from(keys, keyText);
}

/** Checks and copies every change before any is applied. */
export function parseChanges(changes: Iterable<Change>): [string, Uint8Array | null][] {
  // Array.from would take a plain object for an empty list.
  if (typeof changes?.[Symbol.iterator] !== 'function') {
    throw invalidInput(`changes must be a list of [key, value] pairs, not ${describe(changes)}.`);
  }
  return Array.from(changes, (change) => {
    requireArray(change, 'Each change');
    const [key, value] = change;
    return [keyText(key), value === null ? null : copyBytes(value, 'value')];
  });
}

export function storeClosed(): MerklightError {
  return new MerklightError('CLOSED', 'The store was closed.');
}
