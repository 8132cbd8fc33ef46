/** A plain MoeingADS verifier on @noble/hashes: the kernel's twin in tests, and the benchmark's baseline. */
import { sha256 } from '@noble/hashes/sha2.js';
import { compareBytes, concat, equalBytes, readU32 } from '../../src/common/bytes.js';

export const MARKER = Uint8Array.of(0xff, 0xfe, 0xfd, 0xfc, 0xfc, 0xfd, 0xfe, 0xff);
const message = new Uint8Array(65);
const u64 = (bytes: Uint8Array, at: number) =>
  BigInt(readU32(bytes, at)) | (BigInt(readU32(bytes, at + 4)) << 32n);

function need(condition: unknown) {
  if (!condition) throw new Error('Refused.');
}

function node(level: number, left: Uint8Array, right: Uint8Array) {
  message[0] = level;
  message.set(left, 1);
  message.set(right, 33);
  return sha256(message);
}

/** The root that a proof's leaf, bits and siblings hash to. */
export function treeRootOf(proof: Uint8Array) {
  const hash = (i: number) => proof.subarray(8 + 32 * i, 40 + 32 * i);
  const climb = (start: Uint8Array, first: number, count: number, level: number, bit: number) => {
    for (let i = 0; i < count; i++, bit++) {
      const isRight = (proof[bit >> 3] >> (bit & 7)) & 1;
      start = isRight ? node(level + i, hash(first + i), start) : node(level + i, start, hash(first + i));
    }
    return start;
  };
  const twig = node(11, climb(hash(0), 1, 11, 0, 0), climb(hash(12), 13, 3, 8, 8));
  return climb(twig, 16, (proof.length - 8) / 32 - 17, 12, 11);
}

export function storeRootOf(roots: Uint8Array[]): Uint8Array {
  const half = roots.length / 2;
  return half < 1
    ? roots[0]
    : sha256(concat(storeRootOf(roots.slice(0, half)), storeRootOf(roots.slice(half))));
}

function parseEntry(entry: Uint8Array) {
  const end = (readU32(entry, 0) >>> 8) - 20;
  need(end >= 20 && entry.length === end + 24 + 8 * entry[0]);
  let at = 4;
  const escapes = [];
  for (; at < end && readU32(entry, at) !== 0xffffffff; at += 4) escapes.push(readU32(entry, at) + 8);
  let free = (at += 4);
  if (escapes.length) entry = Uint8Array.from(entry);
  for (const escape of escapes) {
    need(escape >= free && escape + 8 <= end && u64(entry, escape) === 0n);
    entry.set(MARKER, escape);
    free = escape + 8;
  }
  const [key, value, nextKey] = [0, 1, 2].map(() => entry.subarray(at + 4, (at += 4 + readU32(entry, at))));
  need(at === end);
  return { key, value, nextKey, serial: u64(entry, end + 16) };
}

export interface Claim {
  root: Uint8Array;
  key: Uint8Array;
  entry: Uint8Array;
  proof: Uint8Array;
  shardRoots?: Uint8Array[];
}

export function referenceVerify({ root, key, entry, proof, shardRoots }: Claim) {
  const levels = (proof.length - 8) / 32 - 17;
  need(Number.isInteger(levels) && levels >= 1 && levels <= 52);
  const found = parseEntry(entry);
  need(found.serial === u64(proof, 0) && found.serial >> BigInt(11 + levels) === 0n);
  need(equalBytes(sha256(entry), proof.subarray(8, 40)));
  need((proof[392 + (proof[0] >> 3)] >> (proof[0] & 7)) & 1);
  const treeRoot = treeRootOf(proof);
  need(equalBytes(treeRoot, proof.subarray(-32)));
  need(equalBytes(root, shardRoots ? storeRootOf(shardRoots) : treeRoot));
  if (shardRoots) {
    const shards = [found.key.length === 8 ? found.key[7] >> 5 : 0, ...(found.value.length ? [] : [0, 7])];
    need(shards.some((shard) => equalBytes(shardRoots[shard], treeRoot)));
  }
  const [order, toNext] = [compareBytes(key, found.key), compareBytes(key, found.nextKey)];
  need(order === 0 ? toNext !== 0 || found.value.length : order > 0 && toNext < 0);
  return { value: order ? null : found.value };
}
