/** The HTTP protocol of `keybase({ endpoints })`, and its lies. */
import { hexToBytes } from '@noble/hashes/utils.js';
import { compareBytes } from '../../common/bytes.js';
import type { Lie, Protocol } from '../network.js';
import { pack } from './msgpack.js';
import { type Lookup, findKey, packLookup, proveExtension } from './prover.js';
import type { Tree } from './tree.js';

const CONTENT_TYPE = 'application/msgpack';
const ROUTE = /\/(?:root(?:\/(\d+))?|lookup\/(\d+)\/([^/]*)|extension\/(\d+)\/(\d+))$/;

/** The last seqno before the state at `seqno` came about; 1 if nothing came before. */
function beforeLastChange(tree: Tree, seqno: number): number {
  return Math.max(1, tree.at(seqno).state.since - 1);
}

function lookUp(tree: Tree, seqno: number, key: Uint8Array, lie: Lie | null): Lookup {
  const honest = findKey(tree, lie === 'old-root' ? beforeLastChange(tree, seqno) : seqno, key);
  const { value, pair, secret, otherPairs } = honest;
  if (lie === 'wrong-value') {
    const forged = value?.length
      ? value.map((byte, i) => (i === value.length - 1 ? byte ^ 1 : byte))
      : Uint8Array.of(1);
    return { ...honest, value: forged, secret: secret ?? new Uint8Array(32) };
  }
  if (!pair) return honest;
  const denial = { ...honest, value: null, secret: null };
  if (lie === 'omit-key') return denial;
  if (lie !== 'false-absence') return honest;
  // The whole leaf does hash to the true root: only a look at its keys shows the lie.
  return { ...denial, otherPairs: [...(otherPairs ?? []), pair].sort(([a], [b]) => compareBytes(a, b)) };
}

function refuse(status: number, reason: string): Response {
  return new Response(reason, { status });
}

function answer(tree: Tree, request: Request, lie: Lie | null): Response {
  if (request.method !== 'GET') return refuse(405, 'Every route takes GET.');
  const route = ROUTE.exec(new URL(request.url).pathname);
  if (!route) return refuse(404, 'No such route.');
  const [, rootAt, lookupAt, key, from, to] = route;
  const latest = lie === 'old-root' ? beforeLastChange(tree, tree.seqno) : tree.seqno;
  const seqno = Number(rootAt ?? lookupAt ?? to ?? latest);
  const first = Number(from ?? seqno);
  if ([first, seqno].some((asked) => asked < 1 || asked > tree.seqno)) return refuse(404, 'No such seqno.');
  if (first > seqno) return refuse(400, 'An extension leads from an earlier seqno to a later one.');

  const reply = (body: Uint8Array<ArrayBuffer>): Response =>
    new Response(body, { headers: { 'content-type': CONTENT_TYPE, 'cache-control': 'no-store' } });
  if (from !== undefined) return reply(proveExtension(tree, first, seqno));
  if (key === undefined) return reply(pack([seqno, tree.at(seqno).root]));
  const { keyLength } = tree.config;
  if (key.length !== 2 * keyLength || /[^0-9a-f]/i.test(key))
    return refuse(400, `A key is ${keyLength} bytes in hex.`);
  return reply(packLookup(lookUp(tree, seqno, hexToBytes(key), lie)));
}

/** `history` gives the tree that answers a request. */
export function keybaseProtocol(history: (request: Request) => Tree): Protocol {
  return {
    cors: { allowHeaders: '*', exposeHeaders: 'retry-after' },
    contentType: () => CONTENT_TYPE,
    answer: async (request, lie) => answer(history(request), request, lie),
  };
}
