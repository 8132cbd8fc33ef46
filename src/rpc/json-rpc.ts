/** JSON-RPC 2.0 over HTTP POST, one call to a request. */
import type { MerklightError } from '../common/errors.js';
import { isRecord } from '../common/input.js';
import { httpFailure, unusable } from './http.js';
import type { Link } from './pool.js';

export interface JsonRpcFailure {
  readonly code: number | undefined;
  /** The error's message and data, scrubbed. */
  readonly message: string;
  /** Only to match against, never to show: it may quote an API key. */
  readonly rawMessage: string;
  /** As it came, not scrubbed. */
  readonly data?: unknown;
}

export interface JsonRpcOptions {
  /** Turns the errors that the system knows into its own. */
  explain?(failure: JsonRpcFailure): MerklightError | undefined;
  readonly maxBytes?: number;
}

const MAX_ERROR_LENGTH = 2048;
/** Parse error, invalid request, no such method, invalid parameters: asking again changes nothing. */
const FINAL_CODES: readonly unknown[] = [-32700, -32600, -32601, -32602];

function parseReply(body: Uint8Array): Record<string, unknown> | undefined {
  try {
    const reply: unknown = JSON.parse(new TextDecoder().decode(body));
    return isRecord(reply) ? reply : undefined;
  } catch {
    return undefined;
  }
}

function failureOf(link: Link, error: unknown): JsonRpcFailure {
  const { code, message, data }: Record<string, unknown> = isRecord(error) ? error : { message: error };
  const texts = [message, data].filter((part) => typeof part === 'string' && part);
  const rawMessage = texts.join(': ').slice(0, MAX_ERROR_LENGTH);
  return {
    code: typeof code === 'number' ? code : undefined,
    message: link.endpoint.scrub(rawMessage),
    rawMessage,
    ...(data !== undefined && { data }),
  };
}

/** The call's `result`, which may be `null`. */
export async function callJsonRpc(
  link: Link,
  method: string,
  params: object,
  { explain, maxBytes }: JsonRpcOptions = {},
): Promise<unknown> {
  const { status, body } = await link.request({
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
    maxBytes,
  });
  const reply = parseReply(body);
  // Before the status: some servers send their errors with HTTP 500.
  if (reply?.error != null) {
    const failure = failureOf(link, reply.error);
    const isFinal = FINAL_CODES.includes(failure.code) || status === 401 || status === 403;
    throw explain?.(failure) ?? unusable(`It refused ${method} (${failure.message}).`, isFinal);
  }
  if (status !== 200) throw httpFailure(status);
  if (!reply || !('result' in reply)) throw unusable('Its reply is not JSON-RPC. Is this the URL of an RPC?');
  return reply.result;
}
