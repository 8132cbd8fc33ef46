/** Checks a ProofSpec and lays it out for assembly/proof/ics23-spec.ts. */
import { NO_BYTES } from '../../common/bytes.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import {
  type BytesLike,
  describe,
  isRecord,
  requireArray,
  requireObject,
  toBytes,
  toCount,
} from '../../common/input.js';

/** ICS-23's `ProofSpec` message, with its enums as numbers. What is left out is zero or empty. */
export interface ProofSpec {
  leafSpec: {
    hash: number;
    prehashKey?: number;
    prehashValue?: number;
    length?: number;
    prefix?: BytesLike;
  };
  innerSpec: {
    hash: number;
    childOrder: readonly number[];
    childSize: number;
    minPrefixLength?: number;
    maxPrefixLength?: number;
    emptyChild?: BytesLike;
  };
  minDepth?: number;
  /** 0 stands for 128. */
  maxDepth?: number;
  prehashKeyBeforeComparison?: boolean;
}

export type SpecLike = 'iavl' | 'tendermint' | 'smt' | ProofSpec;

const [SHA256, SHA512_256] = [1, 6];
const [NO_LENGTH, VARINT, RLP, EXACTLY_32, EXACTLY_64] = [0, 1, 2, 7, 8];
const [EXACT_LEAF_PREFIX, OPEN_LEAF_PREFIX, IAVL, TENDERMINT] = [0, 1, 2, 3];

function unsupported(message: string): MerklightError {
  return new MerklightError('UNSUPPORTED', message);
}

function bounded(value: unknown, name: string, most: number): number {
  const count = toCount(value ?? 0, `spec's ${name}`);
  if (count > most) throw unsupported(`A spec's ${name} can be at most ${most}, not ${count}.`);
  return count;
}

function toHash(value: unknown, name: string, isOptional: boolean = false): number {
  const hash = toCount(value ?? 0, `spec's ${name}`);
  if (hash === SHA256 || hash === SHA512_256 || (isOptional && !hash)) return hash;
  throw unsupported(
    `The spec's ${name} is hash ${hash}. Only 1 (SHA-256) and 6 (SHA-512/256) are supported.`,
  );
}

function readLeaf(leaf: ProofSpec['leafSpec']): Required<typeof leaf> & { prefix: Uint8Array } {
  requireObject(leaf, 'spec.leafSpec');
  const hash = toHash(leaf.hash, 'leaf hash');
  const prehashKey = toHash(leaf.prehashKey, 'prehashKey', true);
  const prehashValue = toHash(leaf.prehashValue, 'prehashValue', true);
  const length = bounded(leaf.length, 'length', EXACTLY_64);
  if (length === RLP) throw unsupported('Specs with RLP lengths are not supported.');
  if (length === NO_LENGTH && !prehashKey && !prehashValue) {
    throw invalidInput(
      'The spec is unsound: with no lengths and no prehash, a leaf does not fix where its key ends.',
    );
  }
  const prefix = toBytes(leaf.prefix ?? NO_BYTES, "spec's leaf prefix");
  bounded(prefix.length, 'leaf prefix length', 255);
  return { hash, prehashKey, prehashValue, length, prefix };
}

function readInner(inner: ProofSpec['innerSpec']): Required<typeof inner> & { emptyChild: Uint8Array } {
  requireObject(inner, 'spec.innerSpec');
  const hash = toHash(inner.hash, 'inner hash');
  const { childOrder } = inner;
  requireArray(childOrder, "spec's childOrder");
  const children = bounded(childOrder.length, 'number of children', 16);
  if (children < 2 || [...childOrder.keys()].some((branch) => !childOrder.includes(branch))) {
    throw invalidInput("The spec's childOrder must list two or more branches, from 0, once each.");
  }
  const childSize = bounded(inner.childSize, 'childSize', 255);
  if (childSize < 32) throw invalidInput("The spec's childSize must be at least the 32 bytes of a hash.");
  const minPrefixLength = bounded(inner.minPrefixLength, 'minPrefixLength', 255);
  const maxPrefixLength = bounded(inner.maxPrefixLength, 'maxPrefixLength', 255);
  if (maxPrefixLength < minPrefixLength || maxPrefixLength >= minPrefixLength + childSize) {
    throw invalidInput(
      "The spec's maxPrefixLength must be at least minPrefixLength, and below minPrefixLength + childSize.",
    );
  }
  const emptyChild = toBytes(inner.emptyChild ?? NO_BYTES, "spec's emptyChild");
  if (emptyChild.length && emptyChild.length !== childSize) {
    throw invalidInput("The spec's emptyChild must be childSize bytes long.");
  }
  return { hash, childOrder, childSize, minPrefixLength, maxPrefixLength, emptyChild };
}

/** Goes by shape, so that a spec copied from a chain gets the same rules as the one that we name. */
function dialectOf(leaf: ReturnType<typeof readLeaf>, inner: ReturnType<typeof readInner>): number {
  if (leaf.length === VARINT && `${leaf.prefix}/${inner.childOrder}` === '0/0,1') {
    if (inner.childSize === 33 && inner.minPrefixLength === 4) return IAVL;
    const isPlain = !leaf.prehashKey && !inner.emptyChild.length;
    if (isPlain && inner.childSize === 32 && inner.minPrefixLength === 1 && inner.maxPrefixLength === 1)
      return TENDERMINT;
  }
  const hasFixedSize = (leaf.prehashKey && leaf.prehashValue) || leaf.length >= EXACTLY_32;
  return hasFixedSize ? OPEN_LEAF_PREFIX : EXACT_LEAF_PREFIX;
}

function layOut(spec: ProofSpec): Uint8Array {
  const [leaf, inner] = [readLeaf(spec.leafSpec), readInner(spec.innerSpec)];
  const u16 = (value: number): number[] => [value & 0xff, value >> 8];
  return Uint8Array.of(
    ...u16(bounded(spec.minDepth, 'minDepth', 1024)),
    ...u16(bounded(spec.maxDepth, 'maxDepth', 1024) || 128),
    ...[leaf.hash, leaf.prehashKey, leaf.prehashValue, leaf.length],
    ...[inner.hash, inner.childSize, inner.minPrefixLength, inner.maxPrefixLength],
    spec.prehashKeyBeforeComparison ? leaf.prehashKey : 0,
    dialectOf(leaf, inner),
    ...[inner.childOrder.length, leaf.prefix.length, ...u16(inner.emptyChild.length)],
    ...[...inner.childOrder, ...leaf.prefix, ...inner.emptyChild],
  );
}

function namedSpec(name: unknown): ProofSpec {
  const leafSpec = { hash: SHA256, prehashValue: SHA256, length: VARINT, prefix: '00' };
  const innerSpec = {
    hash: SHA256,
    childOrder: [0, 1],
    childSize: 32,
    minPrefixLength: 1,
    maxPrefixLength: 1,
  };
  if (name === 'tendermint') return { leafSpec, innerSpec };
  if (name === 'iavl') {
    return { leafSpec, innerSpec: { ...innerSpec, childSize: 33, minPrefixLength: 4, maxPrefixLength: 12 } };
  }
  if (name !== 'smt') {
    throw invalidInput(`spec must be 'iavl', 'tendermint', 'smt' or a ProofSpec, not ${describe(name)}.`);
  }
  return {
    leafSpec: { ...leafSpec, prehashKey: SHA256, length: NO_LENGTH },
    innerSpec: { ...innerSpec, emptyChild: new Uint8Array(32) },
    maxDepth: 256,
    prehashKeyBeforeComparison: true,
  };
}

const named = /* @__PURE__ */ new Map<unknown, Uint8Array>();

export function specBytes(spec: SpecLike): Uint8Array {
  if (isRecord(spec)) return layOut(spec as ProofSpec);
  let bytes = named.get(spec);
  if (!bytes) named.set(spec, (bytes = layOut(namedSpec(spec))));
  return bytes;
}
