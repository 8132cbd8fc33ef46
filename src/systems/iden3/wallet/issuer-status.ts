/** An issuer's own status reply, checked and turned into the nodes that a Reverse Hash Service would give. */
import { randomBytes } from '@noble/hashes/utils.js';
import type { TreeNode } from '../../../cache/node.js';
import { toHex } from '../../../common/bytes.js';
import { isRecord } from '../../../common/input.js';
import type { Engine } from '../../../engine/engine.js';
import { type HttpRequest, unusable } from '../../../rpc/http.js';
import type { Link, Task } from '../../../rpc/pool.js';
import { elementFromHex } from '../field.js';
import { checkProof } from '../kernel.js';
import { hashNode, hashOf } from '../nodes.js';
import { type Proof, parseProof } from '../proof.js';
import { jsonOf } from '../rhs.js';
import type { NodeSource } from '../tree-reader.js';
import type { Credential } from './credential.js';
import { parseRoots, refusal } from './identity.js';

export const MAX_REPLY_BYTES = 64 << 10;

/** `crypto.randomUUID` is missing from pages that are not secure contexts. */
function uuid(): string {
  return toHex(randomBytes(15)).replace(/(.{8})(.{4})(.{3})(.{3})/, '$1-$2-4$3-8$4-');
}

/** The iden3comm message that asks an issuer's agent for a status. */
export function agentRequest({ issuer, holder, nonce }: Credential): HttpRequest {
  const id = uuid();
  const envelope = JSON.stringify({
    id,
    thid: id,
    typ: 'application/iden3comm-plain-json',
    type: 'https://iden3-communication.io/revocation/1.0/request-status',
    from: typeof holder === 'string' ? holder : issuer,
    to: issuer,
  });
  // The nonce is a JSON number of up to 64 bits, which JSON.stringify cannot write.
  const body = `${envelope.slice(0, -1)},"body":{"revocation_nonce":${nonce}}}`;
  return { headers: { 'content-type': 'application/json' }, body };
}

async function pathNodes(engine: Engine, nonce: bigint, proof: Proof): Promise<TreeNode[]> {
  const leaf = proof.existence ? { key: nonce, value: 0n } : proof.aux;
  const nodes = leaf ? [await hashNode(engine, [leaf.key, leaf.value, 1n])] : [];
  for (let depth = proof.siblings.findLastIndex(Boolean); depth >= 0; depth--) {
    const pair = [nodes[0] ? hashOf(nodes[0].id) : 0n, proof.siblings[depth]!];
    nodes.unshift(await hashNode(engine, (nonce >> BigInt(depth)) & 1n ? pair.reverse() : pair));
  }
  return nodes;
}

async function checkStatus(
  engine: Engine,
  reply: unknown,
  state: bigint,
  nonce: bigint,
): Promise<TreeNode[]> {
  const status = isRecord(reply) && isRecord(reply.body) ? reply.body : reply;
  if (!isRecord(status) || !isRecord(status.issuer)) {
    throw unusable('Its reply is not a revocation status.', true);
  }
  const roots = parseRoots(status.issuer, 'issuer');
  const named = elementFromHex(status.issuer.state, 'issuer.state');
  const top = await hashNode(engine, roots);
  if (hashOf(top.id) !== named) throw refusal('BAD_STATE', 'Its three roots do not hash to its state.');
  if (named !== state) {
    const message = 'It answers for another state than the trusted one. Check that yours is the latest.';
    throw refusal('STATE_MISMATCH', message, { trusted: state, named });
  }
  const proof = parseProof(status.mtp);
  await checkProof(engine, roots[1], nonce, proof.existence ? 0n : undefined, proof);
  return [top, ...(await pathNodes(engine, nonce, proof))];
}

/** Serves the nodes on one nonce's path under one state, from one request. */
export function statusSource(ask: Task<unknown>, state: bigint, nonce: bigint): NodeSource {
  let nodes: TreeNode[] | undefined;
  return async ({ pool, engine }, id, signal) => {
    nodes ??= await pool.prove(async (link) => checkStatus(engine, await ask(link), state, nonce), signal);
    // The proof led to the root along this very path, so it has every node of it.
    return nodes.find((node) => node.id === id)!;
  };
}

export function issuerSource(request: HttpRequest, state: bigint, nonce: bigint): NodeSource {
  const ask = async (link: Link): Promise<unknown> =>
    jsonOf(await link.request({ ...request, maxBytes: MAX_REPLY_BYTES }));
  return statusSource(ask, state, nonce);
}
