/** A round's IO tree: its transactions' inputs and outputs, and the tags that they emitted. */
import type { Proven, ReadOptions } from '../../../client/reader.js';
import { toHex } from '../../../common/bytes.js';
import { type BytesLike, copyBytes, requireArray } from '../../../common/input.js';
import type { Entry } from '../../../common/range.js';
import { HASH_LENGTH, IO_TAG, IO_TRANSACTION, keyOf } from './keys.js';
import { asBytes, asInteger, asList, decodeValue } from './values.js';
import { type OasisReader, readTree } from './view.js';

const INPUT = 1;
const OUTPUT = 2;

export interface RuntimeTransaction {
  /** SHA-512/256 of `input`. It is not an Ethereum transaction hash. */
  hash: Uint8Array;
  /** Its place in the batch, from 0. */
  index: number;
  input: Uint8Array;
  output: Uint8Array | null;
}

export interface RuntimeTag {
  key: Uint8Array;
  value: Uint8Array;
  /** All zeros for a tag of the block itself. */
  transactionHash: Uint8Array;
}

export function decodeTransaction(
  hash: Uint8Array,
  input: Uint8Array,
  output?: Uint8Array | null,
): RuntimeTransaction {
  const [bytes, index] = asList(decodeValue(input));
  return {
    hash,
    index: Number(asInteger(index)),
    input: asBytes(bytes),
    output: output ? asBytes(asList(decodeValue(output))[0]) : null,
  };
}

function decodeTag({ key, value }: Entry): RuntimeTag {
  const transactionHash = asBytes(key.subarray(1).slice(-HASH_LENGTH), HASH_LENGTH);
  return { key: key.slice(1, -HASH_LENGTH), value, transactionHash };
}

function parseList(list: readonly BytesLike[], name: string, length?: number): Uint8Array[] {
  requireArray(list, name);
  return Array.from(list, (item, i) => copyBytes(item, `${name}[${i}]`, length));
}

/** The round's transaction for each hash, in their order. `null` is proven not to be in this round. */
export async function getRuntimeTransactions(
  io: OasisReader,
  hashes: readonly BytesLike[],
  options?: ReadOptions,
): Promise<Proven<(RuntimeTransaction | null)[]>> {
  const wanted = parseList(hashes, 'hashes', HASH_LENGTH);
  return readTree(io, 'io', 'getRuntimeTransactions', options, async (view) => {
    const stored = await view.values(
      wanted.flatMap((hash) => [keyOf(IO_TRANSACTION, hash, INPUT), keyOf(IO_TRANSACTION, hash, OUTPUT)]),
    );
    return wanted.map((hash, i) => {
      const input = stored[2 * i];
      return input ? decodeTransaction(hash, input, stored[2 * i + 1]) : null;
    });
  });
}

/** All of the round's transactions, in batch order. */
export async function getRuntimeBatch(
  io: OasisReader,
  options?: ReadOptions,
): Promise<Proven<RuntimeTransaction[]>> {
  return readTree(io, 'io', 'getRuntimeBatch', options, async (view) => {
    const entries = await view.entries({ prefix: keyOf(IO_TRANSACTION) });
    const stored = new Map(entries.map(({ key, value }) => [toHex(key), value]));
    return entries
      .filter(({ key }) => key.at(-1) === INPUT)
      .map(({ key, value }) => {
        const hash = asBytes(key.slice(1, -1), HASH_LENGTH);
        return decodeTransaction(hash, value, stored.get(toHex(keyOf(IO_TRANSACTION, hash, OUTPUT))));
      })
      .sort((a, b) => a.index - b.index);
  });
}

/** All of the round's tags, or all that have exactly one of `keys`. */
export async function getRuntimeTags(
  io: OasisReader,
  options?: ReadOptions & { keys?: readonly BytesLike[] },
): Promise<Proven<RuntimeTag[]>> {
  const keys = options?.keys === undefined ? undefined : parseList(options.keys, 'keys');
  return readTree(io, 'io', 'getRuntimeTags', options, async (view) => {
    if (!keys) return (await view.entries({ prefix: keyOf(IO_TAG) })).map(decodeTag);
    const distinct = new Map(keys.map((key) => [toHex(key), key]));
    const found = await Promise.all(
      Array.from(distinct.values(), async (key) => {
        const entries = await view.entries({ prefix: keyOf(IO_TAG, key) });
        // A tag's key is stored with no length, so the prefix finds other keys too.
        return entries.map(decodeTag).filter((tag) => tag.key.length === key.length);
      }),
    );
    return found.flat();
  });
}
