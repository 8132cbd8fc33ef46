/** Says what to draw for each node of a proof: where it came from, or how it differs from the proven tree. */
import { hex } from '../format.js';
import { type ProofNode, accountKey, childrenOf, nodesOf, pathOf } from './proof.js';
import type { Forgery, Round } from './read.js';

export type Mark = 'network' | 'cache' | 'hidden' | 'matches' | 'differs' | 'unproven';

export interface Sketch {
  readonly hash: string;
  readonly mark: Mark;
  readonly children: readonly Sketch[];
  readonly isLeaf: boolean;
  /** Written under the tree. */
  readonly label?: string;
  /** Whether the client's check fails at this node. */
  readonly broke?: boolean;
}

export interface ForgerySketch {
  readonly tree: Sketch;
  /** What the top node should hash to. */
  readonly expected: string;
  readonly startsAtRoot: boolean;
}

export function flatten(sketch: Sketch): Sketch[] {
  return [sketch, ...sketch.children.flatMap(flatten)];
}

/** The paths of all proven accounts as one tree. */
export function sketchRound({ holdings, fetched }: Round): Sketch | undefined {
  const shown = new Map<string, ProofNode>();
  const labels = new Map<string, string[]>();
  for (const { account, funds, proof = null } of holdings) {
    for (const node of nodesOf(proof)) if (node.kind !== 'hidden') shown.set(node.hash, node);
    const end = pathOf(proof, accountKey(account.address)).findLast(({ kind }) => kind !== 'hidden');
    const label = funds?.exists ? account.name : `∅ ${account.name}`;
    if (end) labels.set(end.hash, [...(labels.get(end.hash) ?? []), label]);
  }
  const sketch = ({ hash }: ProofNode): Sketch => {
    const node = shown.get(hash);
    return {
      hash,
      mark: !node ? 'hidden' : fetched.has(hash) ? 'network' : 'cache',
      children: node ? childrenOf(node).map(sketch) : [],
      isLeaf: node?.kind === 'leaf',
      label: labels.get(hash)?.join(', '),
    };
  };
  const root = holdings.find(({ proof }) => proof)?.proof;
  return root ? sketch(root) : undefined;
}

/** A hash says only that something below it is wrong. Which node it is takes a proven path to compare with. */
export function sketchForgery({ reply, head, holding }: Forgery): ForgerySketch | undefined {
  const top = reply.proof;
  if (!top) return undefined;
  const key = accountKey(holding.account.address);
  const truePath = pathOf(holding.proof ?? null, key);
  const trueHashes = new Set(nodesOf(holding.proof ?? null).map(({ hash }) => hash));
  const startsAtRoot = top.hash === hex(head.root) || top.hash !== hex(reply.position);
  const expected = hex(startsAtRoot ? head.root : reply.position);
  const isSound = top.hash === expected;
  const end = startsAtRoot
    ? pathOf(top, key).at(-1)
    : nodesOf(top).findLast(({ hash }) => truePath.some((node) => node.hash === hash));
  const leftOut = isSound && end?.kind === 'hidden' ? end : undefined;

  const sketch = (node: ProofNode, parentMatches: boolean): Sketch => {
    const matches = parentMatches || trueHashes.has(node.hash);
    const differs = !matches && trueHashes.size > 0;
    const children = childrenOf(node).map((child) => sketch(child, matches));
    const isOrigin = differs && children.every(({ mark }) => mark !== 'differs');
    const plain = node.kind === 'hidden' ? 'hidden' : matches ? 'matches' : 'unproven';
    return {
      hash: node.hash,
      mark: differs ? 'differs' : plain,
      children,
      isLeaf: node.kind === 'leaf',
      broke: node === (leftOut ?? top),
      label: node === leftOut ? 'Left out here' : isOrigin ? 'Changed here' : undefined,
    };
  };
  return { tree: sketch(top, isSound), expected, startsAtRoot };
}
