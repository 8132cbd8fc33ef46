/** Subtrees as the store holds them (docs/formats.md). Nothing read here is believed until it is hashed. */
import { concat, joinFields, splitFields } from '../common/bytes.js';
import { type Cursor, type TreeFormat, type TreeNode, childCursor, rootCursor } from './node.js';

const VERSION = 1;
/** Far more than a subtree of any format has. */
const MAX_NODES = 8192;

export function subtreeKey(format: TreeFormat, id: string): string {
  return `subtree/${format.name}/${id}`;
}

export function encodeSubtree(nodes: Iterable<TreeNode>): Uint8Array {
  return concat(Uint8Array.of(VERSION), joinFields(Array.from(nodes, (node) => node.body)));
}

/** The stored nodes that the hash `top` leads to. Damaged ones hash to something else. */
export async function openSubtree(
  format: TreeFormat,
  top: string,
  record: Uint8Array | null,
): Promise<TreeNode[]> {
  const bodies = record?.[0] === VERSION ? splitFields(record.subarray(1), MAX_NODES) : [];
  if (bodies.length === 0) return [];
  const unreached = new Map((await format.hash(bodies)).map((id, i) => [id, bodies[i]!]));
  const nodes: TreeNode[] = [];
  const reach = (cursor: Cursor): void => {
    const body = unreached.get(cursor.id);
    if (!body || cursor.subtree !== top) return;
    unreached.delete(cursor.id);
    const children = format.children(body);
    nodes.push({ id: cursor.id, body, children });
    for (const child of children) if (child) reach(childCursor(format, cursor, child));
  };
  reach(rootCursor(top));
  return nodes;
}
