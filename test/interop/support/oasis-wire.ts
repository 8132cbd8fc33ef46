/** A bare gRPC-web caller, apart from the client, for comparing the devnet with the Go server. Needs no Go. */
import { decode, encode } from 'cborg';
import { proveGet, proveIterate, provePrefixes } from '../../../src/devnet/oasis/prover.js';
import type { MkvsTree } from '../../../src/devnet/oasis/tree.js';

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
export const unhex = (text: string) => new Uint8Array(Buffer.from(text, 'hex'));

export const BINARY = 'application/grpc-web+proto';
export const TEXT = 'application/grpc-web-text';

/** One HTTP request or response. Bodies are hex, in the text mode too. */
export interface WireRequest {
  path: string;
  contentType: string;
  body: string;
}

export interface WireResponse {
  status: number;
  headers: Record<string, string>;
  body: string;
}

export function wireRequest(method: string, argument?: unknown, contentType = BINARY): WireRequest {
  const message = argument === undefined ? new Uint8Array() : encode(argument);
  const frame = Buffer.concat([Buffer.alloc(5), message]);
  frame.writeUInt32BE(message.length, 1);
  const body = contentType === TEXT ? Buffer.from(frame.toString('base64')) : frame;
  return { path: `/oasis-core.${method}`, contentType, body: hex(body) };
}

export function requestInit({ contentType, body }: WireRequest): RequestInit {
  const headers = { 'content-type': contentType, accept: contentType, 'x-grpc-web': '1' };
  return { method: 'POST', headers, body: unhex(body) };
}

export async function exchange(url: string, request: WireRequest, send = fetch): Promise<WireResponse> {
  const response = await send(url + request.path, requestInit(request));
  const headers = Object.fromEntries([...response.headers].filter(([name]) => name !== 'date'));
  return { status: response.status, headers, body: hex(new Uint8Array(await response.arrayBuffer())) };
}

/** What a response means, however it was spelled. */
export function outcome({ status, headers, body }: WireResponse) {
  let bytes = Buffer.from(body, 'hex');
  if (status !== 200) return { http: status };
  if (headers['content-type']!.startsWith(TEXT)) {
    const pieces = bytes.toString().match(/[^=]+=*/g) ?? [];
    bytes = Buffer.concat(pieces.map((piece) => Buffer.from(piece, 'base64')));
  }
  const fields = { ...headers };
  let reply: string | undefined;
  while (bytes.length) {
    const payload = bytes.subarray(5, 5 + bytes.readUInt32BE(1));
    if (bytes[0] === 0) reply = hex(payload);
    else
      for (const [, name, value] of payload.toString().matchAll(/([\w-]+): ?(.*)\r\n/g))
        fields[name!] = value!;
    bytes = bytes.subarray(5 + payload.length);
  }
  return {
    http: status,
    reply,
    grpcStatus: fields['grpc-status'],
    message: fields['grpc-message'],
    details: fields['grpc-status-details-bin'],
  };
}

/** The reply's CBOR bytes. */
export async function callRaw(url: string, request: WireRequest, send = fetch) {
  const result = outcome(await exchange(url, request, send));
  if (result.grpcStatus !== '0') throw new Error(`${request.path} failed: ${JSON.stringify(result)}`);
  return unhex(result.reply!);
}

export async function call(url: string, request: WireRequest, send = fetch) {
  return decode(await callRaw(url, request, send));
}

export interface Root {
  ns: Uint8Array;
  version: number | bigint;
  root_type: number;
  hash: Uint8Array;
}

export function consensusRoot({
  root,
  height,
}: {
  root: string | Uint8Array;
  height: number | bigint;
}): Root {
  return {
    ns: new Uint8Array(32),
    version: height,
    root_type: 1,
    hash: typeof root === 'string' ? unhex(root) : root,
  };
}

/** A proof call, with bytes as hex. */
export interface ProofCase {
  method: 'SyncGet' | 'SyncGetPrefixes' | 'SyncIterate';
  version: number;
  key?: string;
  position?: string;
  includeSiblings?: boolean;
  prefixes?: string[];
  limit?: number;
  prefetch?: number;
}

export function proofRequest(root: Root, query: ProofCase, service = 'Consensus', contentType = BINARY) {
  const fields = {
    tree: { root, position: query.position ? unhex(query.position) : root.hash },
    proof_version: query.version || undefined,
    key: query.key === undefined ? undefined : unhex(query.key),
    include_siblings: query.includeSiblings || undefined,
    prefixes: query.prefixes?.map(unhex),
    limit: query.limit,
    prefetch: query.prefetch,
  };
  const argument = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
  return wireRequest(`${service}/State${query.method}`, argument, contentType);
}

/** The same call, answered by our prover. */
export function prove(tree: MkvsTree, query: ProofCase) {
  const { method, version, includeSiblings } = query;
  if (method === 'SyncGetPrefixes')
    return provePrefixes(tree, query.prefixes!.map(unhex), query.limit!, { version });
  if (method === 'SyncIterate') return proveIterate(tree, unhex(query.key!), query.prefetch!, { version });
  const position = query.position ? unhex(query.position) : undefined;
  return proveGet(tree, unhex(query.key!), { version, position, includeSiblings });
}
