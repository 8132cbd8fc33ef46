/** An issuer's revocation status route and a Reverse Hash Service, each with its own way to tell a lie. */
import { toBytes } from '../../common/input.js';
import { bytesElement } from '../../systems/iden3/field.js';
import { type Proof, proofJson } from '../../systems/iden3/proof.js';
import type { Lie, Protocol } from '../network.js';
import { rootsJson } from './credential.js';
import { elementHex } from './identity.js';
import type { Issuer } from './issuer.js';
import { isLeaf } from './tree.js';

// What comes before a route, such as an API key, is ignored.
const STATUS_ROUTE = /\/v1\/([^/]+)\/claims\/revocation\/status\/(\d{1,20})$/;
const NODE_ROUTE = /\/node\/([0-9a-f]{64})$/i;

function json(body: object, status: number = 200): Response {
  return new Response(JSON.stringify(body), { status, headers: { 'content-type': 'application/json' } });
}

function notFound(): Response {
  return json({ status: 'not found' }, 404);
}

function toldProof(proof: Proof, lie: Lie | null): Proof {
  const flip = lie === 'wrong-value' || (lie === 'false-absence' && proof.existence);
  return flip ? { existence: !proof.existence, siblings: proof.siblings } : proof;
}

function revocationStatus(issuer: Issuer, nonce: bigint, lie: Lie | null): Response {
  const state = lie === 'old-root' ? issuer.outdated : issuer.latest;
  const proof = toldProof(issuer.forest.prove(state.revocations, nonce), lie);
  return json({
    issuer: { state: elementHex(state.state), ...rootsJson(state) },
    mtp: lie === 'omit-key' ? undefined : proofJson(proof),
  });
}

function toldChildren(issuer: Issuer, hash: bigint, lie: Lie | null): readonly bigint[] | undefined {
  const children = issuer.forest.children(hash);
  if (!children) return undefined;
  // The second child is a state's revocation root, a leaf's value, or a right subtree.
  const [first, second, ...rest] = children as [bigint, bigint, ...bigint[]];
  switch (lie) {
    case 'wrong-value':
      return [first, second ^ 1n, ...rest];
    case 'false-absence':
      return isLeaf(children) ? [first ^ (1n << 64n), second, 1n] : [first, 0n, ...rest];
    case 'omit-key':
      return isLeaf(children) ? undefined : children;
    case 'old-root':
      return hash === issuer.latest.state ? issuer.forest.children(issuer.outdated.state) : children;
    default:
      return children;
  }
}

function node(issuer: Issuer, hash: bigint, lie: Lie | null): Response {
  const children = toldChildren(issuer, hash, lie);
  if (!children) return notFound();
  return json({ status: 'OK', node: { hash: elementHex(hash), children: children.map(elementHex) } });
}

export function iden3Protocol(issuer: Issuer, did: string): Protocol {
  return {
    cors: { allowHeaders: 'accept,content-type', exposeHeaders: 'retry-after' },
    contentType: () => 'application/json',
    async answer(request, lie): Promise<Response> {
      if (request.method !== 'GET') return json({ status: 'method not allowed' }, 405);
      const { pathname } = new URL(request.url);
      const [, hash] = NODE_ROUTE.exec(pathname) ?? [];
      if (hash) return node(issuer, bytesElement(toBytes(hash, 'The hash')), lie);
      const [, asked, nonce] = STATUS_ROUTE.exec(pathname) ?? [];
      if (!nonce || asked?.replace(/%3A/gi, ':') !== did) return notFound();
      return revocationStatus(issuer, BigInt(nonce), lie);
    },
  };
}
