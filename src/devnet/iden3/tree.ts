/** Sparse Merkle trees whose nodes are never changed, so that every past state stays readable. */
import { invalidInput } from '../../common/errors.js';
import type { Engine } from '../../engine/engine.js';
import { hashElements } from '../../systems/iden3/kernel.js';
import type { Proof } from '../../systems/iden3/proof.js';

/** The depth of an identity's trees. */
const MAX_LEVELS = 40;

function side(key: bigint, depth: number): number {
  return Number((key >> BigInt(depth)) & 1n);
}

export function isLeaf(children: readonly bigint[]): boolean {
  return children.length === 3 && children[2] === 1n;
}

/** Every hash that was ever made, with its inputs: just what a Reverse Hash Service holds. */
export class Forest {
  readonly #engine: Engine;
  readonly #nodes = new Map<bigint, readonly bigint[]>();

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  children(hash: bigint): readonly bigint[] | undefined {
    return this.#nodes.get(hash);
  }

  async put(children: readonly bigint[]): Promise<bigint> {
    const hash = await hashElements(this.#engine, children);
    this.#nodes.set(hash, children);
    return hash;
  }

  /** The root of the tree that also holds this leaf. */
  async add(root: bigint, key: bigint, value: bigint): Promise<bigint> {
    const { existence, siblings, aux } = this.prove(root, key);
    if (existence) throw invalidInput(`The tree already holds the key ${key}.`);
    if (aux) {
      while (side(key, siblings.length) === side(aux.key, siblings.length)) siblings.push(0n);
      siblings.push(await this.put([aux.key, aux.value, 1n]));
    }
    if (siblings.length >= MAX_LEVELS) {
      throw invalidInput(`The key ${key} would make the tree deeper than ${MAX_LEVELS} levels.`);
    }
    let hash = await this.put([key, value, 1n]);
    for (let depth = siblings.length - 1; depth >= 0; depth--) {
      hash = await this.put(side(key, depth) ? [siblings[depth]!, hash] : [hash, siblings[depth]!]);
    }
    return hash;
  }

  prove(root: bigint, key: bigint): Proof {
    const siblings: bigint[] = [];
    for (let hash = root; hash !== 0n;) {
      const children = this.#nodes.get(hash)!;
      if (isLeaf(children)) {
        if (children[0] === key) return { existence: true, siblings };
        return { existence: false, siblings, aux: { key: children[0]!, value: children[1]! } };
      }
      const taken = side(key, siblings.length);
      siblings.push(children[1 - taken]!);
      hash = children[taken]!;
    }
    return { existence: false, siblings };
  }
}
