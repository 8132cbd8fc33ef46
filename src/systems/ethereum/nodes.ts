/** Trie nodes as the subtree cache sees them. Nothing here decides an answer: the kernel does. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import type { TreeFormat, TreeNode } from '../../cache/node.js';
import type { Walk } from '../../cache/walk.js';
import { toBinaryText, toHex } from '../../common/bytes.js';
import type { Engine } from '../../engine/engine.js';
import { hashAll } from './kernel.js';
import { decodeRlp } from './rlp.js';

const EMPTY_ROOT = '56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421';
const PATH_NIBBLES = 64;

/** An embedded node is too short to hold a hash, so nothing hangs below one. */
function reference(item: unknown): string | null {
  return item instanceof Uint8Array && item.length === 32 ? toBinaryText(item) : null;
}

/** Sixteen for a branch, one for an extension, none for a leaf or for what is no node. */
function childrenOf(body: Uint8Array): (string | null)[] {
  try {
    const items = decodeRlp(body);
    if (!Array.isArray(items)) return [];
    if (items.length === 17) return items.slice(0, 16).map(reference);
    return items[0] instanceof Uint8Array && items[0][0]! < 0x20 ? [reference(items[1])] : [];
  } catch {
    return [];
  }
}

/** The storage root and the code hash, if the node is an account's leaf. */
export function accountHashes(body: Uint8Array): Uint8Array[] {
  try {
    const [path, value, third] = decodeRlp(body) as Uint8Array[];
    const fields = !third && path![0]! >= 0x20 && decodeRlp(value!);
    return Array.isArray(fields) && fields.length === 4
      ? (fields.slice(2).filter(reference) as Uint8Array[])
      : [];
  } catch {
    return [];
  }
}

export function trieFormat(engine: Engine): TreeFormat {
  return {
    name: 'mpt',
    levels: 2,
    async hash(bodies) {
      const hashes = await hashAll(engine, [...bodies]);
      return bodies.map((_, i) => toBinaryText(hashes.subarray(32 * i, 32 * i + 32)));
    },
    children: childrenOf,
    links: (body) => accountHashes(body).slice(0, 1).map(toBinaryText),
  };
}

export async function indexNodes(format: TreeFormat, bodies: Uint8Array[]): Promise<Map<string, TreeNode>> {
  const nodes = new Map<string, TreeNode>();
  (await format.hash(bodies)).forEach((id, i) => {
    if (!nodes.has(id)) nodes.set(id, { id, body: bodies[i]!.slice(), children: childrenOf(bodies[i]!) });
  });
  return nodes;
}

export function isEmptyTrie(root: Uint8Array): boolean {
  return toHex(root) === EMPTY_ROOT;
}

/** The proof of an address or a slot, if the cache has every node of it. */
export async function collect(walk: Walk, key: Uint8Array): Promise<Uint8Array[] | undefined> {
  const path = toHex(keccak_256(key));
  const proof: Uint8Array[] = [];
  for (let cursor = walk.root, depth = 0; proof.length <= PATH_NIBBLES;) {
    const node = walk.peek(cursor) ?? (await walk.load(cursor));
    if (!node) return undefined;
    proof.push(node.body);
    let next: string | null | undefined;
    if (node.children.length === 16) next = node.children[parseInt(path.charAt(depth++), 16)];
    else if (node.children.length === 1) {
      const packed = toHex((decodeRlp(node.body) as Uint8Array[])[0]!);
      const shared = packed.slice(packed[0] === '1' ? 1 : 2);
      if (path.startsWith(shared, depth)) next = node.children[0];
      depth += shared.length;
    }
    if (!next) break;
    cursor = walk.child(cursor, next);
  }
  return proof;
}
