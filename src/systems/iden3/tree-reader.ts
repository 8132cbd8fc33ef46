/**
 * Reads one sparse Merkle tree: follow the key through the cache, fetch each node that it lacks, and have
 * the kernel check the path as one proof. Every answer is that kernel's verdict, wherever the nodes came from.
 */
import type { Cursor, TreeNode } from '../../cache/node.js';
import type { SubtreeCache } from '../../cache/subtree-cache.js';
import { Walk } from '../../cache/walk.js';
import type { Proofs, Services } from '../../client/system.js';
import { mapLimited } from '../../common/async.js';
import { MerklightError } from '../../common/errors.js';
import { SingleFlight } from '../../common/single-flight.js';
import type { Head } from '../../trust/trust.js';
import { packElements } from './field.js';
import { checkProof } from './kernel.js';
import { elementsOf, idOf, smtFormat } from './nodes.js';
import { proofBytes } from './proof.js';

/** In the order in which an identity state hashes them. */
export const TREES = ['claims', 'revocations', 'roots'] as const;
export type TreeName = (typeof TREES)[number];

/** Gets the node with this id, having hashed it. */
export type NodeSource = (services: Services, id: string, signal: AbortSignal) => Promise<TreeNode>;

/** The most that a binary proof can hold. */
const MAX_DEPTH = 240;
const KEYS_AT_ONCE = 64;

/** A key's path, as far as it is known. With neither `end` nor `missing`, it ends in an empty slot. */
interface Path {
  readonly siblings: bigint[];
  /** The elements of the node that was not descended into. */
  readonly end?: bigint[];
  readonly missing?: Cursor;
}

/** Refuses nothing, since it also runs under other roots than the trusted one. */
async function follow(walk: Walk, key: bigint): Promise<Path> {
  const siblings: bigint[] = [];
  for (let cursor = walk.root; ;) {
    const node = walk.peek(cursor) ?? (await walk.load(cursor));
    if (!node) return { siblings, missing: cursor };
    const elements = elementsOf(node.body);
    if (elements.length !== 2 || siblings.length === MAX_DEPTH) return { siblings, end: elements };
    const side = Number((key >> BigInt(siblings.length)) & 1n);
    siblings.push(elements[1 - side]!);
    const child = node.children[side];
    if (!child) return { siblings };
    cursor = walk.child(cursor, child);
  }
}

function badNode(message: string): MerklightError {
  return new MerklightError('INVALID_PROOF', message, { reason: 'BAD_NODE' });
}

function leafOf({ siblings, end }: Path): { key: bigint; value: bigint } | undefined {
  if (!end) return undefined;
  if (end.length === 2) {
    const message = `The tree is over ${MAX_DEPTH} levels deep.`;
    throw new MerklightError('LIMIT_EXCEEDED', message, { reason: 'TOO_DEEP' });
  }
  if (end[2] === 1n) return { key: end[0]!, value: end[1]! };
  throw badNode(
    siblings.length
      ? 'The tree has a node that is neither a leaf nor a middle node.'
      : 'The root is not that of a tree. If it is an identity state, name one of its trees with the option "tree".',
  );
}

export class TreeReader {
  readonly #services: Services;
  readonly #source: NodeSource;
  readonly #tree: TreeName | undefined;
  readonly #cache: SubtreeCache;
  readonly #flights = new SingleFlight<TreeNode>();

  constructor(services: Services, source: NodeSource, tree: TreeName | undefined) {
    this.#services = services;
    this.#source = source;
    this.#tree = tree;
    this.#cache = services.subtrees(smtFormat(services.engine));
  }

  async read(
    head: Head<bigint>,
    keys: readonly bigint[],
    signal: AbortSignal,
    proofs?: Proofs<bigint>,
  ): Promise<(bigint | null)[]> {
    if (keys.length === 0) return [];
    const { root, cached, state, roots = [] } = await this.#treeRoot(head, signal);
    return mapLimited(keys, KEYS_AT_ONCE, async (key) => {
      const walk = new Walk(this.#cache, idOf(root), head, state);
      const { value, proof } = await this.#readKey(walk, root, key, cached, signal);
      proofs?.set(key, [proof, packElements(value === null ? [] : [value]), packElements(roots)]);
      return value;
    });
  }

  async #treeRoot(
    head: Head<bigint>,
    signal: AbortSignal,
  ): Promise<{ root: bigint; cached: boolean; state?: Cursor; roots?: bigint[] }> {
    if (!this.#tree) return { root: head.root, cached: true };
    const walk = new Walk(this.#cache, idOf(head.root), head);
    const state = walk.root;
    const known = walk.peek(state) ?? (await walk.load(state));
    const roots = elementsOf((known ?? (await this.#fetch(walk, state, signal))).body);
    if (roots.length !== 3) throw badNode('The trusted root is that of a tree, not an identity state.');
    return { root: roots[TREES.indexOf(this.#tree)]!, cached: Boolean(known), state, roots };
  }

  async #readKey(
    walk: Walk,
    root: bigint,
    key: bigint,
    cached: boolean,
    signal: AbortSignal,
  ): Promise<{ value: bigint | null; proof: Uint8Array }> {
    signal.throwIfAborted();
    let path: Path = root ? await walk.search((under) => follow(under, key)) : { siblings: [] };
    this.#services.count(cached && !path.missing);
    while (path.missing) {
      const node = await this.#fetch(walk, path.missing, signal);
      await walk.graft(path.missing, new Map([[node.id, node]]));
      path = await follow(walk, key);
    }
    const leaf = leafOf(path);
    const existence = leaf?.key === key;
    const proof = proofBytes({
      existence,
      siblings: path.siblings,
      ...(leaf && !existence && { aux: leaf }),
    });
    const { value } = await checkProof(
      this.#services.engine,
      root,
      key,
      existence ? leaf.value : undefined,
      proof,
    );
    return { value, proof };
  }

  async #fetch(walk: Walk, cursor: Cursor, caller: AbortSignal): Promise<TreeNode> {
    // Another read may have brought it by now.
    return (
      walk.peek(cursor) ??
      this.#flights.join(cursor.id, caller, async (signal) => {
        const node = await this.#source(this.#services, cursor.id, signal);
        await walk.graft(cursor, new Map([[node.id, node]]));
        return node;
      })
    );
  }
}
