/** merkletree2's proofs, as msgpack. */
import { bytesToHex } from '@noble/hashes/utils.js';
import { type Packable, pack } from './msgpack.js';
import { hashesNeeded, skipPath } from './skips.js';
import { type Node, type Pair, type Tree, childIndex, keySecret } from './tree.js';

/** A lookup's reply before it is encoded. */
export interface Lookup {
  readonly value: Uint8Array | null;
  readonly secret: Uint8Array | null;
  /** `null` where the path ends at an absent child. */
  readonly otherPairs: readonly Pair[] | null;
  /** The key's own pair, which an honest proof leaves out. */
  readonly pair: Pair | undefined;
  readonly siblings: readonly (Uint8Array | null)[];
  readonly metadata: Packable;
}

export function findKey(tree: Tree, seqno: number, key: Uint8Array): Lookup {
  const { entries, masterSecret, top } = tree.at(seqno).state;
  const levels: (Uint8Array | null)[][] = [];
  let node: Node | null = top;
  while (node && 'children' in node) {
    const index = childIndex(key, levels.length, tree.config);
    levels.push(node.children.filter((_, i) => i !== index).map((child) => child?.hash ?? null));
    node = node.children[index]!;
  }
  const entry = entries.get(bytesToHex(key));
  const others = node?.pairs.filter(([other]) => other !== entry?.[0]);
  return {
    value: entry?.[1] ?? null,
    secret: entry ? keySecret(masterSecret, key) : null,
    otherPairs: others ?? null,
    pair: node?.pairs.find(([other]) => other === entry?.[0]),
    siblings: levels.reverse().flat(),
    metadata: tree.metadata(seqno, null, tree.skipsHash(seqno)),
  };
}

function proofOf({ secret, otherPairs, siblings, metadata }: Lookup): Packable {
  return [secret, otherPairs, siblings, metadata];
}

export function packLookup(lookup: Lookup): Uint8Array<ArrayBuffer> {
  return pack([lookup.value, proofOf(lookup)]);
}

/** `[value, proof]`: an inclusion, or with a nil value an exclusion. */
export function proveLookup(tree: Tree, seqno: number, key: Uint8Array): Uint8Array<ArrayBuffer> {
  return packLookup(findKey(tree, seqno, key));
}

function extension(tree: Tree, from: number, to: number, keepLast: boolean): Packable {
  if (from < 1 || from > to) throw new RangeError(`No extension leads from ${from} to ${to}.`);
  if (from === to) return [null, null];
  const path = skipPath(from, to).slice(0, keepLast ? undefined : -1);
  return [
    hashesNeeded(from, to).map((seqno) => tree.at(seqno).root),
    path.map((seqno) => tree.metadata(seqno, tree.at(seqno).state.top.hash, tree.skipsHash(seqno))),
  ];
}

export function proveExtension(tree: Tree, from: number, to: number): Uint8Array<ArrayBuffer> {
  return pack(extension(tree, from, to, true));
}

/** `[proof, extension]`, which does not hold the value, and the value at `to`. */
export function proveInclusionExtension(
  tree: Tree,
  from: number,
  to: number,
  key: Uint8Array,
): { value: Uint8Array | null; proof: Uint8Array<ArrayBuffer> } {
  const lookup = findKey(tree, to, key);
  const metadata = from === to ? lookup.metadata : tree.metadata(0, null, null);
  const proof = pack([proofOf({ ...lookup, metadata }), extension(tree, from, to, false)]);
  return { value: lookup.value, proof };
}
