import { decode } from 'cborg';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import { type BytesLike, copyBytes, describe, isRecord, toBytes } from '../../../common/input.js';
import { hasMoreItems } from '../cbor-items.js';
import { toKey } from '../verify.js';

/** `[key, value]` pairs, where `null` deletes, or the CBOR of them. */
export type WriteLog = BytesLike | Iterable<readonly [BytesLike, BytesLike | null]>;

export interface Change {
  readonly key: Uint8Array;
  /** The key's bits. */
  readonly path: string;
  readonly value: Uint8Array | null;
}

const MAX_LOG_BYTES = 16 << 20;
const MAX_ENTRIES = 1 << 18;

function tooLarge(): MerklightError {
  const message = `A write log has at most ${MAX_ENTRIES} entries and ${MAX_LOG_BYTES} bytes.`;
  return new MerklightError('LIMIT_EXCEEDED', message);
}

function decodeLog(bytes: Uint8Array): unknown {
  if (bytes.length > MAX_LOG_BYTES) throw tooLarge();
  try {
    // Go writes a log with no entries as null.
    if (!hasMoreItems(bytes, 1 + 3 * MAX_ENTRIES))
      return decode(bytes, { allowIndefinite: false, allowUndefined: false }) ?? [];
  } catch (cause) {
    throw new MerklightError('INVALID_INPUT', 'The write log is not CBOR.', {}, { cause });
  }
  throw tooLarge();
}

/** As `toBits`, whose text is a chain of pieces: for a whole log of keys, that takes many times the memory. */
function flatBits(key: Uint8Array, decoder: InstanceType<typeof TextDecoder>): string {
  const digits = new Uint8Array(8 * key.length);
  for (let i = 0; i < digits.length; i++) digits[i] = 0x30 + ((key[i >> 3]! >> (7 - (i & 7))) & 1);
  return decoder.decode(digits);
}

/** Copies of the changes, in key order. Of equal keys, the last wins. */
export function parseWriteLog(log: WriteLog): Change[] {
  const isEncoded = typeof log === 'string' || ArrayBuffer.isView(log);
  const entries = isEncoded ? decodeLog(toBytes(log, 'The write log')) : log;
  if (!(Array.isArray(entries) || (isRecord(entries) && Symbol.iterator in entries)))
    throw invalidInput(`A write log is [key, value] pairs or their CBOR, not ${describe(entries)}.`);
  if (Array.isArray(entries) && entries.length > MAX_ENTRIES) throw tooLarge();

  const given: Omit<Change, 'path'>[] = [];
  let bytes = 0;
  for (const entry of entries as Iterable<unknown>) {
    if (!Array.isArray(entry) || entry.length !== 2)
      throw invalidInput(
        `Entry ${given.length} of the write log must be [key, value], not ${describe(entry)}.`,
      );
    // Go may write the empty key as null.
    const key = new Uint8Array(toKey(isEncoded ? (entry[0] ?? '') : entry[0]));
    const value = entry[1] === null ? null : copyBytes(entry[1], `The value of entry ${given.length}`);
    bytes += key.length + (value?.length ?? 0);
    if (given.push({ key, value }) > MAX_ENTRIES || bytes > MAX_LOG_BYTES) throw tooLarge();
  }
  // Paths cost far more than the keys, so none is made for a log that is refused.
  const decoder = new TextDecoder();
  const changes = given.map(({ key, value }) => ({ key, path: flatBits(key, decoder), value }));
  // No Map: V8 hashes very long text by its length alone, which would make this quadratic.
  changes.sort((a, b) => (a.path < b.path ? -1 : a.path === b.path ? 0 : 1));
  return changes.filter(({ path }, i) => path !== changes[i + 1]?.path);
}
