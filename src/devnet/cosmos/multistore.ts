/** The named stores of one height, and the tree over their roots that gives the app hash. */
import { sha256 } from '@noble/hashes/sha2.js';
import { merkleRoot } from '../../cometbft/merkle.js';
import { compareBytes, concat, NO_BYTES, utf8 } from '../../common/bytes.js';
import type { Change } from '../changes.js';
import { auntsOf } from '../cometbft/blocks.js';
import { IavlTree } from './iavl.js';
import { encodePresence, lengthPrefixed, type Step } from './ics23.js';

export class Multistore {
  readonly stores: ReadonlyMap<string, IavlTree>;

  constructor(stores: Iterable<readonly [string, IavlTree]> = []) {
    this.stores = new Map([...stores].sort(([a], [b]) => compareBytes(utf8(a), utf8(b))));
  }

  get root(): Uint8Array {
    return merkleRoot(this.#items());
  }

  get(store: string, key: Uint8Array): Uint8Array | null {
    return this.stores.get(store)?.find(key).value ?? null;
  }

  /** Makes the store if it is new. */
  apply(store: string, changes: Iterable<Change>, version: bigint): Multistore {
    const tree = (this.stores.get(store) ?? IavlTree.from([])).apply(changes, version);
    return new Multistore(new Map(this.stores).set(store, tree));
  }

  /** An ICS-23 CommitmentProof of a store's root. */
  prove(store: string): Uint8Array {
    const index = [...this.stores.keys()].indexOf(store);
    const aunts = auntsOf(this.#items(), index);
    const inner = Uint8Array.of(1);
    const path: Step[] = [];
    for (let at = index, last = this.stores.size - 1; last > 0; at >>= 1, last >>= 1) {
      if (at & 1) path.push({ prefix: concat(inner, aunts.shift()!), suffix: NO_BYTES });
      else if (at < last) path.push({ prefix: inner, suffix: aunts.shift()! });
    }
    const value = this.stores.get(store)!.root;
    return encodePresence({ key: utf8(store), value, leafPrefix: Uint8Array.of(0), path });
  }

  #items(): Uint8Array[] {
    return Array.from(this.stores, ([name, { root }]) =>
      concat(lengthPrefixed(utf8(name)), lengthPrefixed(sha256(root))),
    );
  }
}
