/** A plain Flow verifier and prover on @noble/hashes: the kernel's twin, and the benchmark's baseline. */
import { sha3_256 } from '@noble/hashes/sha3.js';
import { concat, equalBytes, utf8 } from '../../src/common/bytes.js';

export const bit = (bytes: Uint8Array, i: number) => (bytes[i >> 3] >> (7 - (i & 7))) & 1;
const children = new Uint8Array(64);

function join(hash: Uint8Array, side: number, sibling: Uint8Array) {
  children.set(hash, 32 * side);
  children.set(sibling, 32 - 32 * side);
  return sha3_256(children);
}

/** By height. */
export const EMPTY: Uint8Array[] = [sha3_256(utf8('default:'))];
for (let h = 0; h < 256; h++) EMPTY.push(join(EMPTY[h], 0, EMPTY[h]));

export function compactLeaf(path: Uint8Array, value: Uint8Array, height: number) {
  if (!value.length) return EMPTY[height];
  let hash: Uint8Array = sha3_256(concat(path, value));
  for (let h = 0; h < height; h++) hash = join(hash, bit(path, 255 - h), EMPTY[h]);
  return hash;
}

/** `siblings` holds one hash for each step, root side first, or `null` for an empty subtree. */
export function rootOf(path: Uint8Array, value: Uint8Array, siblings: (Uint8Array | null)[]) {
  return siblings.reduceRight<Uint8Array>(
    (hash, sibling, d) => join(hash, bit(path, d), sibling ?? EMPTY[255 - d]),
    compactLeaf(path, value, 256 - siblings.length),
  );
}

export const integer = (size: number, value: number) =>
  Uint8Array.from({ length: size }, (_, i) => Math.floor(value / 256 ** (size - 1 - i)) % 256);
export const sized = (size: number, bytes: Uint8Array) => concat(integer(size, bytes.length), bytes);

/** The fields of a proof's body, each encoded, so that a test can replace one. */
export function proofFields(path: Uint8Array, value: Uint8Array, siblings: (Uint8Array | null)[]) {
  const flags = new Uint8Array(32);
  siblings.forEach((sibling, d) => (flags[d >> 3] |= sibling ? 0x80 >> (d & 7) : 0));
  const hashes = siblings.filter((sibling) => sibling !== null);
  return {
    inclusion: integer(1, 0x80),
    steps: integer(1, siblings.length),
    flags: sized(1, flags),
    path: sized(2, path),
    payload: sized(8, concat(integer(4, 0), sized(8, value))),
    interims: concat(integer(1, hashes.length), ...hashes.map((hash) => sized(2, hash))),
  };
}

export const encodeProof = (fields: Record<string, Uint8Array>) =>
  concat(integer(3, 7), ...Object.values(fields));
export const encodeBatch = (proofs: Uint8Array[]) =>
  concat(integer(3, 8), integer(4, proofs.length), ...proofs.map((proof) => sized(8, proof.subarray(3))));

/** Checks a single proof. */
export function referenceVerify(root: Uint8Array, path: Uint8Array, proof: Uint8Array) {
  let at = 0;
  const demand = (condition: boolean) => {
    if (!condition) throw new Error('Invalid proof.');
  };
  const take = (length: number) => (demand(length <= proof.length - at), proof.subarray(at, (at += length)));
  const number = (size: number) => take(size).reduce((sum, byte) => sum * 256 + byte, 0);
  demand(number(3) === 7 && number(1) === 0x80);
  const steps = number(1);
  const flags = take(number(1));
  demand(flags.length * 8 >= steps && equalBytes(take(number(2)), path));
  for (let d = steps; d < flags.length * 8; d++) demand(!bit(flags, d));
  const payloadEnd = number(8) + at;
  take(number(4));
  const value = take(number(8));
  demand(at === payloadEnd);
  const count = number(1);
  const siblings = Array.from({ length: steps }, (_, d) =>
    bit(flags, d) ? (demand(number(2) === 32), take(32)) : null,
  );
  demand(at === proof.length && siblings.filter(Boolean).length === count);
  demand(equalBytes(rootOf(path, value, siblings), root));
  return { value: value.length ? value : null };
}
