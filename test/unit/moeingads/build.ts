/** Entries and proofs that hash correctly whatever they hold, to reach the rules behind the hashes. */
import { sha256 } from '@noble/hashes/sha2.js';
import { concat, joinFields, writeU32 } from '../../../src/common/bytes.js';
import { treeRootOf } from '../../reference/moeingads.js';

function i64(value: bigint) {
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setBigInt64(0, value, true);
  return bytes;
}

export function entryOf(strings: Uint8Array[], serial: bigint, escapes: number[] = []) {
  const list = new Uint8Array(8 + 4 * escapes.length);
  const entry = concat(list, joinFields(strings), i64(1n), i64(0n), i64(serial));
  [(entry.length - 4) << 8, ...escapes, 0xffffffff].forEach((word, i) => writeU32(entry, 4 * i, word));
  return entry;
}

/** The siblings are arbitrary, and differ with the entry. */
export function seal(entry: Uint8Array, serial: bigint, levels = 2) {
  const hashes = [sha256(entry)];
  while (hashes.length < 17 + levels) hashes.push(sha256(hashes.at(-1)!));
  const proof = concat(i64(serial), ...hashes);
  proof[392 + (proof[0] >> 3)] |= 1 << (proof[0] & 7);
  const root = treeRootOf(proof);
  proof.set(root, proof.length - 32);
  return { root, entry, proof };
}
