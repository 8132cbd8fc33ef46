/** A dump: 32 bytes of magic, a version byte, the root, then each leaf's key and value. */
import { fromBinaryText } from '../../../common/bytes.js';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import { toBytes } from '../../../common/input.js';
import type { Pair } from './edit.js';
import { type Word, putWords, toWord, wordAt } from './nodes.js';
import { visitNodes } from './read.js';
import type { TreeRecords } from './records.js';

/** Read as a key, this is outside the field, so no bare list of leaves starts with it. */
const MAGIC = 'merklight iden3 merkle tree dump';
const VERSION = 1;
const HEADER_BYTES = 65;

export async function writeDump(records: TreeRecords, root: Word): Promise<Uint8Array> {
  const words = [root];
  for await (const { node } of visitNodes(records, root)) if (node.isLeaf) words.push(...node.words);
  const dump = new Uint8Array(33 + words.length * 32);
  dump.set(fromBinaryText(MAGIC));
  dump[32] = VERSION;
  putWords(dump, 33, words);
  return dump;
}

/** Also reads the bare leaves of go-merkletree-sql's DumpLeafs, which name no root. */
export function parseDump(input: unknown): { root: Word | undefined; pairs: Pair[] } {
  const dump = toBytes(input, 'The dump');
  const start = wordAt(dump, 0) === MAGIC ? HEADER_BYTES : 0;
  if (start && dump.length > 32 && dump[32] !== VERSION) {
    throw new MerklightError('UNSUPPORTED', `The dump has version ${dump[32]}, not ${VERSION}.`);
  }
  if (dump.length < start || (dump.length - start) % 64) {
    throw invalidInput(`These ${dump.length} bytes are not a whole dump of a tree.`);
  }
  const element = (at: number): Word => toWord(dump.subarray(at, at + 32), 'Each element of a dump');
  const pairs: Pair[] = [];
  for (let at = start; at < dump.length; at += 64) pairs.push([element(at), element(at + 32)]);
  return { root: start ? element(33) : undefined, pairs };
}
