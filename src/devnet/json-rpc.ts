/** The server side of JSON-RPC 2.0 over HTTP, with batches. */
import { isRecord } from '../common/input.js';
import type { Lie, Protocol } from './network.js';

const PARSE_ERROR = -32700;
const INVALID_REQUEST = -32600;
const METHOD_NOT_FOUND = -32601;
export const INVALID_PARAMS = -32602;
export const INTERNAL_ERROR = -32603;

/** Thrown by a method to answer with this error. */
export class JsonRpcError extends Error {
  readonly code: number;
  readonly data: string | undefined;

  constructor(code: number, message: string, data?: string) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

export type JsonRpcMethod = (params: unknown, lie: Lie | null) => unknown;

export interface JsonRpcService {
  readonly methods: Readonly<Record<string, JsonRpcMethod>>;
  readonly maxBatch: number;
  /** The call that a GET stands for, where the system has such a form. */
  callFromUrl?(url: URL): unknown;
}

function failure(id: unknown, { code, message, data }: JsonRpcError): object {
  return { jsonrpc: '2.0', id, error: { code, message, data } };
}

function answerCall({ methods }: JsonRpcService, call: unknown, lie: Lie | null): object {
  if (!isRecord(call) || typeof call.method !== 'string') {
    return failure(null, new JsonRpcError(INVALID_REQUEST, 'Invalid Request'));
  }
  const { id = null, method, params } = call;
  try {
    if (!Object.hasOwn(methods, method)) throw new JsonRpcError(METHOD_NOT_FOUND, 'Method not found');
    return { jsonrpc: '2.0', id, result: methods[method]!(params, lie) };
  } catch (error) {
    if (error instanceof JsonRpcError) return failure(id, error);
    throw error;
  }
}

function answerBody(service: JsonRpcService, text: string, lie: Lie | null): object {
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    return failure(null, new JsonRpcError(PARSE_ERROR, 'Parse error'));
  }
  if (!Array.isArray(body)) return answerCall(service, body, lie);
  if (body.length === 0 || body.length > service.maxBatch) {
    const reason = `a batch holds 1 to ${service.maxBatch} calls, not ${body.length}`;
    return failure(null, new JsonRpcError(INVALID_REQUEST, 'Invalid Request', reason));
  }
  return body.map((call) => answerCall(service, call, lie));
}

export function jsonRpcProtocol(service: JsonRpcService): Protocol {
  return {
    cors: { allowHeaders: 'content-type', exposeHeaders: 'retry-after' },
    contentType: () => 'application/json',
    async answer(request, lie) {
      if (request.method === 'POST') return Response.json(answerBody(service, await request.text(), lie));
      if (request.method === 'GET' && service.callFromUrl) {
        return Response.json(answerCall(service, service.callFromUrl(new URL(request.url)), lie));
      }
      return new Response('JSON-RPC calls use POST.', { status: 405 });
    },
  };
}
