/** A versioned, blinded merkletree2 tree. It shares no code with the kernel that checks its proofs. */
import { hmac } from '@noble/hashes/hmac.js';
import { sha512_256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import type { Config } from '../../systems/keybase/config.js';
import type { Change } from '../changes.js';
import { type Packable, packBriefly } from './msgpack.js';
import { skips } from './skips.js';

const INNER = 1;
const LEAF = 2;
const ROOT_VERSION = 1;
const BLINDED_SHA512_256 = 1;

export type Pair = readonly [key: Uint8Array, value: Uint8Array];

export type Node =
  | { readonly hash: Uint8Array; readonly children: readonly (Node | null)[] }
  /** Each pair is a key and its value's blinded hash. */
  | { readonly hash: Uint8Array; readonly pairs: readonly Pair[] };

export interface State {
  /** By the key in hex. */
  readonly entries: ReadonlyMap<string, Pair>;
  readonly masterSecret: Uint8Array;
  readonly top: Node;
  /** The seqno that first held this state. */
  readonly since: number;
}

export interface Version {
  readonly state: State;
  readonly root: Uint8Array;
}

function hashOf(...values: Packable[]): Uint8Array {
  return sha512_256(packBriefly(...values));
}

export function keySecret(masterSecret: Uint8Array, key: Uint8Array): Uint8Array {
  return hmac(sha512_256, masterSecret, key);
}

export function childIndex(key: Uint8Array, level: number, { bitsPerLevel }: Config): number {
  let index = 0;
  for (let bit = level * bitsPerLevel; bit < (level + 1) * bitsPerLevel; bit++) {
    index = index * 2 + ((key[bit >> 3]! >> (7 - (bit & 7))) & 1);
  }
  return index;
}

function build(pairs: readonly Pair[], level: number, config: Config): Node {
  if (pairs.length <= config.maxValuesPerLeaf)
    return { pairs, hash: hashOf(LEAF, pairs.length ? pairs : null) };
  const groups = new Array<Pair[] | null>(2 ** config.bitsPerLevel).fill(null);
  for (const pair of pairs) (groups[childIndex(pair[0], level, config)] ??= []).push(pair);
  const children = groups.map((group) => group && build(group, level + 1, config));
  return {
    children,
    hash: hashOf(
      INNER,
      children.map((child) => child?.hash ?? null),
    ),
  };
}

/** Starts with no version; the first `commit` makes seqno 1. */
export class Tree {
  readonly config: Config;
  readonly #seed: Uint8Array;
  #versions: Version[] = [];

  /** Master secrets follow from `seed`, so the same commits give the same roots. */
  constructor(config: Config, seed: Uint8Array = new Uint8Array(0)) {
    this.config = config;
    this.#seed = seed;
  }

  get seqno(): number {
    return this.#versions.length;
  }

  at(seqno: number): Version {
    const version = this.#versions[seqno - 1];
    if (!version) throw new RangeError(`The tree has no seqno ${seqno}.`);
    return version;
  }

  /** Returns the new seqno. Without changes it keeps the blinding, which makes long histories cheap. */
  commit(changes: readonly Change[] = [], { reblind = false } = {}): number {
    const seqno = this.seqno + 1;
    const last = this.#versions.at(-1)?.state;
    const state = last && !changes.length && !reblind ? last : this.#blind(last, changes, seqno);
    this.#versions.push({ state, root: hashOf(this.metadata(seqno, state.top.hash, this.skipsHash(seqno))) });
    return seqno;
  }

  /** A tree that shares this one's history up to `seqno`. With another `seed`, its next change parts from it. */
  branch(seqno: number, seed: Uint8Array = this.#seed): Tree {
    const tree = new Tree(this.config, seed);
    tree.#versions = this.#versions.slice(0, seqno);
    return tree;
  }

  skipsHash(seqno: number): Uint8Array | null {
    return seqno === 1 ? null : hashOf(skips(seqno).map((target) => this.at(target).root));
  }

  /** A RootMetadata. Proofs leave out the fields that a verifier works out. */
  metadata(seqno: number, bareRoot: Uint8Array | null, skipsHash: Uint8Array | null): Packable {
    return [ROOT_VERSION, BLINDED_SHA512_256, seqno, bareRoot, skipsHash, null];
  }

  #blind(last: State | undefined, changes: readonly Change[], since: number): State {
    const entries = new Map(last?.entries);
    for (const [key, value] of changes) {
      if (value) entries.set(bytesToHex(key), [key, value]);
      else entries.delete(bytesToHex(key));
    }
    const masterSecret = hashOf(this.#seed, since);
    const pairs = [...entries.keys()].sort().map((name): Pair => {
      const [key, value] = entries.get(name)!;
      return [key, hmac(sha512_256, keySecret(masterSecret, key), value)];
    });
    return { entries, masterSecret, top: build(pairs, 0, this.config), since };
  }
}
