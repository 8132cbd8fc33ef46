/** A plain merkletree2 verifier on @noble/hashes and @msgpack/msgpack: the kernel's twin, and its baseline. */
import { Decoder, Encoder } from '@msgpack/msgpack';
import { hmac } from '@noble/hashes/hmac.js';
import { sha512_256 } from '@noble/hashes/sha2.js';
import { compareBytes, equalBytes } from '../../src/common/bytes.js';

export const PRODUCTION = { bitsPerLevel: 1, maxValuesPerLeaf: 1, keyLength: 16 };
export interface End {
  seqno: bigint;
  root: Uint8Array;
}

const decoder = new Decoder({ useBigInt64: true, maxArrayLength: 1 << 16 });
const encoder = new Encoder({ useBigInt64: true });
const scratch = new Uint8Array(1 << 20);

function check(holds: unknown, what: string): asserts holds {
  if (!holds) throw new Error(`Refused: ${what}.`);
}

const isBin = (value: unknown, length?: number): value is Uint8Array =>
  value instanceof Uint8Array && (length === undefined || value.length === length);

function struct(value: unknown, fields: number): any[] {
  check(Array.isArray(value) && value.length === fields, 'structure');
  return value;
}

/** The encoder gives every bigint eight bytes, so only those that need them stay bigints. */
export const shortest = (seqno: bigint) => (seqno >> 32n ? seqno : Number(seqno));
export const hashOf = (value: unknown) => sha512_256(encoder.encodeSharedRef(value));
export const blind = (secret: Uint8Array, message: Uint8Array) => hmac(sha512_256, secret, message);

export function hashNode(type: 1 | 2, list: unknown[] | null) {
  const encoded = encoder.encodeSharedRef(list);
  scratch[0] = type;
  scratch.set(encoded, 1);
  return sha512_256(scratch.subarray(0, 1 + encoded.length));
}

export function skips(seqno: bigint) {
  const list = [];
  for (let rest = seqno - 1n; rest; rest &= rest - 1n) list.push(rest);
  return list.reverse();
}

export function skipPath(from: bigint, to: bigint) {
  const path = [];
  for (let at = to; at !== from; at = skips(at).find((seqno) => seqno >= from)!) path.push(at);
  return path.reverse();
}

export function hashesNeeded(from: bigint, to: bigint) {
  const path = skipPath(from, to);
  return [...new Set(path.flatMap(skips))].filter((seqno) => seqno !== from && !path.includes(seqno));
}

function metadataOf(value: unknown) {
  const [version, encoding, seqno, tree, skipsHash, addOns] = struct(value, 6);
  check(version === 1 && encoding === 1, 'version');
  check(
    [tree, skipsHash].every((hash) => hash === null || isBin(hash, 32)),
    'hash length',
  );
  check(addOns === null || isBin(addOns), 'add-ons');
  return { seqno: BigInt(seqno), tree, skipsHash, addOns };
}

const rootOf = ({ seqno, tree, skipsHash, addOns }: ReturnType<typeof metadataOf>) =>
  hashOf([1, 1, shortest(seqno), tree, skipsHash, addOns]);

const bit = (key: Uint8Array, index: number) => (key[index >> 3] >> (7 - (index & 7))) & 1;

/** The proof's metadata, with the top node's hash worked out. */
function climb(proof: unknown, key: Uint8Array, value: Uint8Array | null, config: typeof PRODUCTION) {
  const [secret, others, siblingList, metadata] = struct(proof, 4);
  const siblings: (Uint8Array | null)[] = siblingList ?? [];
  const { bitsPerLevel, maxValuesPerLeaf, keyLength } = config;
  const perLevel = 2 ** bitsPerLevel - 1;
  const levels = siblings.length / perLevel;
  check(Number.isInteger(levels) && levels * bitsPerLevel <= 8 * keyLength, 'levels');
  check(
    siblings.every((hash) => hash === null || isBin(hash, 32)),
    'hash length',
  );

  const pairs: Uint8Array[][] = [...(others ?? [])];
  for (const [i, pair] of pairs.entries()) {
    const [other, hash] = struct(pair, 2);
    check(isBin(other, keyLength) && isBin(hash, 32) && !equalBytes(other, key), 'pair');
    check(i === 0 || compareBytes(pairs[i - 1][0], other) < 0, 'order');
    for (let at = 0; at < levels * bitsPerLevel; at++) check(bit(other, at) === bit(key, at), 'prefix');
  }
  if (value) {
    check(isBin(secret, 32), 'secret');
    pairs.push([key, blind(secret, value)]);
    pairs.sort(([a], [b]) => compareBytes(a, b));
  }
  check(pairs.length <= maxValuesPerLeaf, 'leaf size');

  let hash = value || others ? hashNode(2, pairs.length ? pairs : null) : null;
  check(hash || levels, 'no node');
  for (let step = 0; step < levels; step++) {
    let index = 0;
    for (let i = 0; i < bitsPerLevel; i++)
      index = 2 * index + bit(key, (levels - 1 - step) * bitsPerLevel + i);
    const children = siblings.slice(step * perLevel, (step + 1) * perLevel);
    children.splice(index, 0, hash);
    hash = hashNode(1, children);
  }
  return { ...metadataOf(metadata), tree: hash };
}

export function referenceVerify(
  root: Uint8Array,
  key: Uint8Array,
  response: Uint8Array,
  config = PRODUCTION,
) {
  const [value, proof] = struct(decoder.decode(response), 2);
  check(value === null || isBin(value), 'value');
  check(equalBytes(rootOf(climb(proof, key, value, config)), root), 'root');
  return { value: value as Uint8Array | null };
}

export function referenceVerifyExtension(from: End, to: End, proof: Uint8Array) {
  const [hashes, roots] = struct(decoder.decode(proof), 2).map((list) => list ?? []);
  const path = skipPath(from.seqno, to.seqno);
  check(roots.length === path.length, 'root count');
  const known = new Map([[from.seqno, from.root]]);
  let used = 0;
  for (const [step, seqno] of path.entries()) {
    const list = skips(seqno).map((earlier) => {
      if (!known.has(earlier)) {
        check(isBin(hashes[used], 32), 'hash');
        known.set(earlier, hashes[used++]);
      }
      return known.get(earlier);
    });
    const metadata = metadataOf(roots[step]);
    check(metadata.seqno === seqno, 'seqno');
    known.set(seqno, rootOf({ ...metadata, skipsHash: hashOf(list) }));
  }
  check(used === hashes.length && equalBytes(known.get(to.seqno)!, to.root), 'root');
}
