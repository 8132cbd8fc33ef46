/** Builds ICS-23 trees and proofs part by part, so that a test can break any one part. */
import { sha256 } from '@noble/hashes/sha2.js';
import { compareBytes, concat, NO_BYTES } from '../../../src/common/bytes.js';
import { bytesField, messageField, varint, varintField } from '../../../src/common/protobuf-writer.js';

export const bytes = (...values: number[]) => Uint8Array.from(values);
export const sized = (data: Uint8Array) => concat(varint(data.length), data);
export const zigzags = (...numbers: number[]) =>
  concat(...numbers.map((n) => varint(n < 0 ? -2 * n - 1 : 2 * n)));

const leafOp = (field: number, { hash, prehashKey, prehashValue, length, prefix }: any) =>
  messageField(
    field,
    ...[hash, prehashKey, prehashValue, length].map((id, i) => varintField(i + 1, id ?? 0)),
    bytesField(5, prefix ?? NO_BYTES),
  );
export const innerOp = (field: number, { hash, prefix, suffix }: any) =>
  messageField(
    field,
    varintField(1, hash),
    bytesField(2, prefix ?? NO_BYTES),
    bytesField(3, suffix ?? NO_BYTES),
  );

/** With `indexes`, a compressed proof's. */
export const existence = (proof: any, field = 1) =>
  proof
    ? messageField(
        field,
        bytesField(1, proof.key ?? NO_BYTES),
        bytesField(2, proof.value ?? NO_BYTES),
        proof.leaf ? leafOp(3, proof.leaf) : NO_BYTES,
        ...(proof.indexes
          ? [bytesField(4, proof.indexes)]
          : (proof.path ?? []).map((step: any) => innerOp(4, step))),
      )
    : NO_BYTES;
export const absence = (left?: any, right?: any, key: Uint8Array = NO_BYTES) =>
  messageField(2, bytesField(1, key), existence(left, 2), existence(right, 3));

const leafHash = ({ leaf, key, value }: any, hash = sha256) =>
  hash(concat(leaf.prefix, sized(key), sized(hash(value))));
export const climb = (from: Uint8Array, path: any[] = [], hash = sha256) =>
  path.reduce((child, { prefix, suffix }) => hash(concat(prefix, child, suffix ?? NO_BYTES)), from);
export const rootOf = (proof: any, hash = sha256) => climb(leafHash(proof, hash), proof.path, hash);

export function buildTree(spec: 'iavl' | 'tendermint', unsorted: { key: Uint8Array; value: Uint8Array }[]) {
  const entries = unsorted.toSorted((a, b) => compareBytes(a.key, b.key));
  const isIavl = spec === 'iavl';
  const mark = isIavl ? bytes(32) : NO_BYTES;
  const leaf = { hash: 1, prehashValue: 1, length: 1, prefix: isIavl ? zigzags(0, 1, 1_000_000) : bytes(0) };
  const build = (from: number, to: number): any => {
    if (to - from === 1) return { height: 0, hash: leafHash({ leaf, ...entries[from] }) };
    const middle = (from + to + 1) >> 1;
    const [left, right] = [build(from, middle), build(middle, to)];
    const height = left.height + 1;
    const head = isIavl ? concat(zigzags(height, to - from, 1_000_000), mark) : bytes(1);
    return { height, head, middle, left, right, hash: sha256(concat(head, left.hash, mark, right.hash)) };
  };
  const top = build(0, entries.length);
  const at = (index: number): any => {
    if (!entries[index]) return undefined;
    const path = [];
    for (let node = top; node.height; node = index < node.middle ? node.left : node.right) {
      path.unshift(
        index < node.middle
          ? { hash: 1, prefix: node.head, suffix: concat(mark, node.right.hash) }
          : { hash: 1, prefix: concat(node.head, node.left.hash, mark) },
      );
    }
    return { ...entries[index], leaf, path };
  };
  const prove = (key: Uint8Array) => {
    const next = entries.filter((entry) => compareBytes(entry.key, key) < 0).length;
    const isPresent = entries[next] && compareBytes(entries[next].key, key) === 0;
    return isPresent
      ? { value: entries[next].value, proof: existence(at(next)) }
      : { value: null, proof: absence(at(next - 1), at(next), key) };
  };
  return { root: top.hash as Uint8Array, entries, at, prove };
}

export const TENDERMINT = {
  leafSpec: { hash: 1, prehashValue: 1, length: 1, prefix: '00' },
  innerSpec: { hash: 1, childOrder: [0, 1], childSize: 32, minPrefixLength: 1, maxPrefixLength: 1 },
};
export const specWith = (leaf: object, inner: object = {}, rest: object = {}) => ({
  leafSpec: { ...TENDERMINT.leafSpec, ...leaf },
  innerSpec: { ...TENDERMINT.innerSpec, ...inner },
  ...rest,
});

/** The value, or the error's code and reason. */
export const outcome = (answer: Promise<{ value: unknown }>) =>
  answer.then(
    ({ value }) => value,
    ({ code, details }) => `${code} ${details.reason ?? ''}`.trim(),
  );
