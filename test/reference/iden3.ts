// iden3's sparse Merkle tree and the v0.0.8 Poseidon, written plainly. Shares no code with src/.
import { blake2b } from '@noble/hashes/blake2.js';
import { poseidon2, poseidon3 } from 'poseidon-lite';

export const P = 21888242871839275222246405745257275088548364400416034343698204186575808495617n;

export type Leaf = readonly [key: bigint, value: bigint];
type Hash = (inputs: bigint[]) => bigint;
type Node = { hash: bigint; leaf?: Leaf; children?: Node[] };
export interface ReferenceProof {
  existence: boolean;
  siblings: bigint[];
  node_aux?: { key: bigint; value: bigint };
}

export const currentHash: Hash = (inputs) => (inputs.length === 2 ? poseidon2 : poseidon3)(inputs);
const side = (key: bigint, depth: number) => Number((key >> BigInt(depth)) & 1n);

export function referenceTree(leaves: readonly Leaf[], hash = currentHash) {
  function build(leaves: readonly Leaf[], depth: number): Node {
    if (leaves.length === 0) return { hash: 0n };
    if (leaves.length === 1) return { hash: hash([...leaves[0], 1n]), leaf: leaves[0] };
    const children = [0, 1].map((bit) =>
      build(
        leaves.filter(([key]) => side(key, depth) === bit),
        depth + 1,
      ),
    );
    return { hash: hash(children.map((child) => child.hash)), children };
  }
  const top = build(leaves, 0);
  function prove(key: bigint): ReferenceProof {
    const siblings = [];
    let node = top;
    while (node.children) {
      const bit = side(key, siblings.length);
      siblings.push(node.children[1 - bit].hash);
      node = node.children[bit];
    }
    if (!node.leaf || node.leaf[0] === key) return { existence: !!node.leaf, siblings };
    return { existence: false, siblings, node_aux: { key: node.leaf[0], value: node.leaf[1] } };
  }
  return { root: top.hash, prove };
}

/** The root above a node on the key's path. It judges nothing. */
export const fold = (node: bigint, key: bigint, siblings: bigint[], hash = currentHash) =>
  siblings.reduceRight(
    (below, sibling, depth) => hash(side(key, depth) ? [sibling, below] : [below, sibling]),
    node,
  );

function power(base: bigint, exponent: bigint): bigint {
  return exponent ? (power((base * base) % P, exponent >> 1n) * (exponent & 1n ? base : 1n)) % P : 1n;
}

function digestChain(seed: string, length: number) {
  let digest: Uint8Array = new TextEncoder().encode(seed);
  return Array.from({ length }, () => {
    digest = blake2b(digest, { dkLen: 32 });
    return digest.reduceRight((n, byte) => n * 256n + BigInt(byte), 0n) % P;
  });
}

export function makeLegacyHash(): Hash {
  const constants = digestChain('poseidon_constants', 65);
  const seeds = digestChain('poseidon_matrix_0000', 12);
  const matrix = seeds.slice(0, 6).map((x) => seeds.slice(6).map((y) => power(x - y + P, P - 2n)));
  return (inputs) => {
    let state = matrix.map((_, i) => inputs[i] ?? 0n);
    for (const [round, constant] of constants.entries()) {
      const full = round < 4 || round >= 61;
      const raised = state.map((cell, i) => (cell + constant) ** (full || i === 0 ? 5n : 1n) % P);
      state = matrix.map((row) => row.reduce((sum, entry, j) => sum + entry * raised[j], 0n) % P);
    }
    return state[0];
  };
}
