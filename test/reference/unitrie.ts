/** A plain unitrie on @noble/hashes: a prover, and a verifier for tries whose key and value lengths are known. */
import { blake2b } from '@noble/hashes/blake2.js';
import { concat, equalBytes } from '../../src/common/bytes.js';

export interface Model {
  arity: 2 | 16 | 256;
  hashSize: 20 | 32;
  threshold?: number;
}
export interface Element {
  fragment: number[];
  index: number;
  terminal?: Uint8Array;
  children: Map<number, Uint8Array>;
}
interface Node extends Element {
  hash: Uint8Array;
  below: Map<number, Node>;
}

const u16 = (n: number) => [n & 255, n >> 8];
const hash = (model: Model, bytes: Uint8Array) => blake2b(bytes, { dkLen: model.hashSize });
export const fit = (model: Model, bytes: Uint8Array) =>
  bytes.length > model.hashSize ? hash(model, bytes) : bytes;
const follows = (key: number[], at: number, fragment: number[]) =>
  fragment.every((digit, i) => key[at + i] === digit);

function digitsOf({ arity }: Model, bytes: Uint8Array) {
  const bits = Math.log2(arity);
  const digits: number[] = [];
  for (const byte of bytes)
    for (let shift = 8 - bits; shift >= 0; shift -= bits) digits.push((byte >> shift) & (arity - 1));
  return digits;
}

function pack({ arity }: Model, digits: number[]) {
  if (arity === 256 || !digits.length) return [...u16(digits.length), ...digits];
  const bits = Math.log2(arity);
  const bytes = new Uint8Array(Math.ceil((digits.length * bits) / 8));
  digits.forEach((digit, i) => (bytes[(i * bits) >> 3] |= digit << (8 - bits - ((i * bits) & 7))));
  return [...u16(bytes.length + 1), (bytes.length * 8) / bits - digits.length, ...bytes];
}

export function terminalOf(model: Model, value: Uint8Array) {
  const body = value.length > 62 ? hash(model, value).subarray(1) : value;
  const header =
    body.length | (body === value ? 0x80 : 0) | (value.length > (model.threshold ?? 0) ? 0x40 : 0);
  return fit(model, concat(Uint8Array.of(header), body));
}

function nodeHash(model: Model, position: number[], { fragment, terminal, children }: Element) {
  const { arity, hashSize } = model;
  const slots = new Uint8Array((arity + 2) * hashSize);
  for (const [digit, child] of children) slots.set(child, digit * hashSize);
  if (terminal) slots.set(terminal, arity * hashSize);
  slots.set(fit(model, Uint8Array.from([...position, 0x2b, ...fragment])), (arity + 1) * hashSize);
  return hash(model, slots);
}

export function encodeProof(model: Model, key: Uint8Array, path: Element[], repeat = true) {
  const elements = path.flatMap(({ fragment, index, terminal, children }) => {
    const digits = [...children.keys()].sort((a, b) => a - b);
    const bitmap = new Uint8Array(digits.length ? 32 : 0);
    for (const digit of digits) bitmap[digit >> 3] |= 1 << (digit & 7);
    if (repeat && model.arity === 256) digits.push(...digits.filter((digit) => digit < 2));
    const head = [...pack(model, fragment), ...u16(index), (terminal ? 1 : 0) | (digits.length ? 2 : 0)];
    if (terminal) head.push(terminal.length, ...terminal);
    return [Uint8Array.from(head), bitmap, ...digits.map((digit) => children.get(digit)!)];
  });
  const head = [model.arity - 1, model.hashSize, ...pack(model, digitsOf(model, key)), ...u16(path.length)];
  return concat(Uint8Array.from(head), ...elements);
}

/** `entries` have distinct keys, and include the identity under the empty key. */
export function buildTrie(model: Model, entries: Uint8Array[][]) {
  function build(items: { digits: number[]; value: Uint8Array }[], start: number): Node {
    const first = items[0].digits;
    let end = start;
    while (end < first.length && items.every(({ digits }) => digits[end] === first[end])) end++;
    const groups = new Map<number, typeof items>();
    let terminal: Uint8Array | undefined;
    for (const item of items) {
      const digit = item.digits[end];
      if (digit === undefined) terminal = terminalOf(model, item.value);
      else if (groups.has(digit)) groups.get(digit)!.push(item);
      else groups.set(digit, [item]);
    }
    const below = new Map([...groups].map(([digit, group]) => [digit, build(group, end + 1)]));
    const children = new Map([...below].map(([digit, child]) => [digit, child.hash]));
    const element = { fragment: first.slice(start, end), index: 0, terminal, children };
    return { ...element, below, hash: nodeHash(model, first.slice(0, start), element) };
  }
  const top = build(
    entries.map(([key, value]) => ({ digits: digitsOf(model, key), value })),
    0,
  );

  function path(key: Uint8Array) {
    const digits = digitsOf(model, key);
    const elements: Element[] = [];
    for (let node: Node | undefined = top, at = 0; node; at++) {
      const { fragment, terminal } = node;
      const onPath = follows(digits, at, fragment);
      at += fragment.length;
      const children = new Map(node.children);
      node = onPath ? node.below.get(digits[at]) : undefined;
      const index = node ? digits[at] : model.arity + (onPath && at === digits.length ? 0 : 1);
      children.delete(index);
      elements.push({ fragment, index, terminal, children });
    }
    return elements;
  }
  return { root: top.hash, path, prove: (key: Uint8Array) => encodeProof(model, key, path(key)) };
}

/** The value, or `null`. Throws on a bad proof. It does not look for second readings of a slot. */
export function referenceVerify(
  model: Model,
  root: Uint8Array,
  key: Uint8Array,
  proof: Uint8Array,
  value?: Uint8Array,
) {
  const need = (holds: unknown) => {
    if (!holds) throw new Error('Bad proof.');
  };
  let at = 0;
  const take = (length: number) => {
    need(at + length <= proof.length);
    return proof.subarray(at, (at += length));
  };
  const number = () => take(1)[0] | (take(1)[0] << 8);
  const digits = () => {
    const bytes = take(number());
    if (model.arity === 256 || !bytes.length) return [...bytes];
    const all = digitsOf(model, bytes.subarray(1));
    return all.slice(0, all.length - bytes[0]);
  };
  const wanted = digitsOf(model, key);
  need(take(1)[0] === model.arity - 1 && take(1)[0] === model.hashSize);
  const stated = digits();
  need(stated.length === wanted.length && follows(wanted, 0, stated));
  const path: (Element & { start: number })[] = [];
  for (let left = number(), start = 0; left--;) {
    const [fragment, index, [flags]] = [digits(), number(), take(1)];
    const terminal = flags & 1 ? take(take(1)[0]) : undefined;
    const children = new Map<number, Uint8Array>();
    if (flags & 2) {
      const bitmap = take(32);
      for (let i = 0; i < model.arity; i++)
        if ((bitmap[i >> 3] >> (i & 7)) & 1) children.set(i, take(model.hashSize));
      if (model.arity === 256) for (const i of [0, 1]) if (children.has(i)) take(model.hashSize);
    }
    if (left) need(follows(wanted, start, [...fragment, index]) && !children.has(index));
    path.push({ fragment, index, terminal, children, start });
    start += fragment.length + 1;
  }
  need(at === proof.length && path.length && !path[0].fragment.length);
  let below: Uint8Array | undefined;
  for (const element of [...path].reverse()) {
    if (below) element.children.set(element.index, below);
    below = nodeHash(model, wanted.slice(0, element.start), element);
  }
  need(equalBytes(below!, root));
  const { fragment, start, terminal, children } = path.at(-1)!;
  if (!follows(wanted, start, fragment)) return null;
  need(!children.has(wanted[start + fragment.length]));
  if (!terminal || start + fragment.length < wanted.length) return null;
  need(value && equalBytes(terminal, terminalOf(model, value)));
  return value!;
}
