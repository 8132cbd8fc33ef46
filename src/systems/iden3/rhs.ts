/** The Reverse Hash Service protocol: one node for each request. */
import type { TreeNode } from '../../cache/node.js';
import type { Services } from '../../client/system.js';
import { fromBinaryText, toHex } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { type HttpReply, httpFailure, unusable } from '../../rpc/http.js';
import { elementFromHex } from './field.js';
import { hashNode } from './nodes.js';

/** An honest reply has about 300 bytes. The rest is room for a proxy's error page. */
const MAX_REPLY_BYTES = 64 << 10;

export function jsonOf({ status, body }: HttpReply): unknown {
  if (status !== 200) throw httpFailure(status);
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    throw unusable('Its reply is not JSON.', true);
  }
}

export function fetchNode({ pool, engine }: Services, id: string, signal: AbortSignal): Promise<TreeNode> {
  const hash = toHex(fromBinaryText(id));
  return pool.prove(async (link) => {
    const reply = await link.request({ path: `/node/${hash}`, maxBytes: MAX_REPLY_BYTES });
    if (reply.status === 404) {
      const message = `It does not know node ${hash} (HTTP 404), which proves nothing. Check the root and the URL.`;
      throw new MerklightError('UNAVAILABLE', message, { reason: 'NODE_UNKNOWN', final: true });
    }
    const children = (jsonOf(reply) as { node?: { children?: unknown } } | null)?.node?.children;
    if (!Array.isArray(children) || children.length < 2 || children.length > 3) {
      throw unusable('Its reply is not a node with two or three children.', true);
    }
    const node = await hashNode(
      engine,
      children.map((child) => elementFromHex(child, 'a child')),
    );
    if (node.id === id) return node;
    const message = `Its node does not hash to ${hash}, which was asked for.`;
    throw new MerklightError('INVALID_PROOF', message, { reason: 'NODE_MISMATCH' });
  }, signal);
}
