/** A round's transaction tree. */
import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { NO_BYTES } from '../../common/bytes.js';
import { type BytesLike, copyBytes, requireArray, requireObject } from '../../common/input.js';
import { type Change, type Entries, readChanges } from '../changes.js';
import { MAX_KEY_LENGTH } from './tree.js';
import { keyOf } from './values.js';

export interface OasisDevnetTransaction {
  input: BytesLike;
  output?: BytesLike;
  tags?: Entries;
}

const TRANSACTION = 0x54;
const TAG = 0x45;
const INPUT = 1;
const OUTPUT = 2;
const HASH_LENGTH = 32;

/** Tags of the block itself have a hash of zeros. */
export function tagChanges(
  tags: Entries | undefined,
  hash: Uint8Array = new Uint8Array(HASH_LENGTH),
): Change[] {
  const pairs = readChanges(tags, 'tags', MAX_KEY_LENGTH - 1 - HASH_LENGTH);
  return pairs.map(([key, value]) => [keyOf(TAG, key, hash), value]);
}

export function batchChanges(batch: readonly OasisDevnetTransaction[] = []): Change[] {
  requireArray(batch, 'runtimeTransactions');
  return batch.flatMap((transaction, order): Change[] => {
    requireObject(transaction, 'A runtime transaction');
    const input = copyBytes(transaction.input, 'input');
    const hash = sha512_256(input);
    return [
      [keyOf(TRANSACTION, hash, INPUT), encode([input, order])],
      [keyOf(TRANSACTION, hash, OUTPUT), encode([copyBytes(transaction.output ?? NO_BYTES, 'output')])],
      ...tagChanges(transaction.tags, hash),
    ];
  });
}
