/**
 * merkletree2's extension proof: [earlier root hashes, the metadata of each root on the skip path].
 *
 * Root s points to the binary prefixes of s - 1 (30 to 16, 24, 28 and 29), so root p stands at index
 * popcnt(p) - 1 in every list that holds it. From one root of the path to the next, the entries before that
 * index stay, and those after it are new. One list, edited in place, thus serves the whole path.
 */
import { sha512_256 } from '../hash/sha512-256';
import { emitField, invalid } from '../runtime/batch';
import { equal32 } from '../runtime/bytes';
import { Metadata, hashMetadata, readMetadata } from './blind-root';
import { HASH_ITEM, cursor, readHash, readList, readStruct, refuse, refused } from './msgpack';
import { writeArrayHead, writeHash, writeRaw } from './msgpack-writer';

/** Each step back shares at least one more leading bit with the start, and a seqno has 63. */
const MAX_STEPS = 64;
const METADATA_SIZE = 32;
/** The path's seqnos, from the last to the first. */
const PATH = memory.data(8 * MAX_STEPS, 8);
const ROOTS = memory.data(METADATA_SIZE * MAX_STEPS, 8);
/** The list's entries, with room before them for its head. */
const LIST = memory.data(8 + 34 * MAX_STEPS, 8) + 8;
const SKIPS_HASH = memory.data(32, 16);
const ROOT_HASH = memory.data(32, 16);

let fromSeqno: u64 = 0;
let fromRoot: usize = 0;
let toSeqno: u64 = 0;
let toRoot: usize = 0;
let steps: u32 = 0;
let rootCount: u32 = 0;
let firstHash: usize = 0;
let hashes: usize = 0;

function seqnoAt(step: u32): u64 {
  return load<u64>(PATH + 8 * (steps - 1 - step));
}

function metadataAt(step: u32): Metadata {
  return changetype<Metadata>(ROOTS + METADATA_SIZE * step);
}

/** Each end is a u64 seqno and a root hash. The host has checked that 1 <= from <= to < 2^63. */
export function askSpan(from: usize, to: usize): void {
  fromSeqno = load<u64>(from);
  fromRoot = from + 8;
  toSeqno = load<u64>(to);
  toRoot = to + 8;
  if (fromSeqno == 0 || fromSeqno > toSeqno || toSeqno >> 63 != 0) unreachable();
  steps = 0;
  for (let seqno = toSeqno; seqno != fromSeqno;) {
    store<u64>(PATH + 8 * steps++, seqno);
    seqno--;
    while ((seqno & (seqno - 1)) >= fromSeqno) seqno &= seqno - 1;
  }
}

function hashesNeeded(): u32 {
  let count: u64 = steps ? popcnt(fromSeqno) - 1 : 0;
  let previous = fromSeqno;
  for (let step: u32 = 0; step < steps; step++) {
    count += popcnt(seqnoAt(step) - 1) - popcnt(previous);
    previous = seqnoAt(step);
  }
  return <u32>count;
}

function requireSeqno(metadata: Metadata, seqno: u64): void {
  if (metadata.seqno != seqno)
    refuse('SEQNO_MISMATCH: a root in it has another seqno than the one that is due');
}

/** Makes every check that needs no hashing. Beside a key's proof, the last root's metadata may be left out. */
export function readChain(lastIsOptional: bool): void {
  if (!steps && !equal32(fromRoot, toRoot))
    refuse('ROOT_MISMATCH: the two ends have one seqno but different roots');
  readStruct(2);
  const hashCount = readList();
  if (hashCount != hashesNeeded())
    refuse('HASH_COUNT: it does not hold the number of root hashes that these seqnos need');
  firstHash = hashes = cursor;
  for (let i: u32 = 0; i < hashCount && !refused; i++) readHash();
  rootCount = readList();
  if (rootCount != steps && !(lastIsOptional && rootCount + 1 == steps))
    refuse('ROOT_COUNT: it does not hold one root for each step between these seqnos');
  for (let step: u32 = 0; step < rootCount && !refused; step++) {
    readMetadata(metadataAt(step));
    requireSeqno(metadataAt(step), seqnoAt(step));
  }
}

function takeHashes(index: u32, count: u32): void {
  writeRaw(LIST + HASH_ITEM * index, hashes, HASH_ITEM * count);
  hashes += HASH_ITEM * count;
}

/** Hashes the proof that `readChain` accepted. If it left the last root out, `completeLastRoot` must follow. */
export function followChain(): bool {
  let previous = fromSeqno;
  for (let step: u32 = 0; step < steps; step++) {
    const index = <u32>popcnt(previous) - 1;
    previous = seqnoAt(step);
    const count = <u32>popcnt(previous - 1);
    if (step == 0) takeHashes(0, index);
    writeHash(LIST + HASH_ITEM * index, step ? ROOT_HASH : fromRoot);
    takeHashes(index + 1, count - index - 1);
    const start = LIST - (count < 16 ? 1 : 3);
    writeArrayHead(start, count);
    sha512_256(start, LIST + HASH_ITEM * count - start, SKIPS_HASH);
    if (step == rootCount) return true;
    metadataAt(step).skipsHash = SKIPS_HASH;
    hashMetadata(metadataAt(step), ROOT_HASH);
  }
  return (
    !steps ||
    equal32(ROOT_HASH, toRoot) ||
    invalid('ROOT_MISMATCH: it does not lead from the earlier root to the later one')
  );
}

/** After `followChain`: the hashes that the proof gives to each end's binary prefixes, as two fields. */
export function emitPrefixes(): void {
  if (!steps) return;
  emitField(firstHash, HASH_ITEM * <usize>(popcnt(fromSeqno) - 1));
  emitField(LIST, HASH_ITEM * <usize>(popcnt(toSeqno) - 1));
}

/** Fills in what the metadata of a key's proof may leave out. The caller must then hash it to the later root. */
export function completeLastRoot(metadata: Metadata): bool {
  if (metadata.seqno == 0) metadata.seqno = toSeqno;
  requireSeqno(metadata, toSeqno);
  if (steps) {
    if (metadata.skipsHash && !equal32(metadata.skipsHash, SKIPS_HASH))
      refuse('SKIPS_MISMATCH: its two parts disagree on the history of the later root');
    metadata.skipsHash = SKIPS_HASH;
  }
  return !refused;
}
