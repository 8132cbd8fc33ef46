/** One HTTP exchange with an endpoint that may be hostile. */
import { abortable } from '../common/async.js';
import { MerklightError, messageOf } from '../common/errors.js';
import { type Endpoint, type Fetch, urlAt } from './endpoint.js';

export interface HttpRequest {
  readonly path?: string;
  readonly headers?: Record<string, string>;
  /** Makes it a POST. */
  readonly body?: string | Uint8Array;
  /** A cap on the reply that is lower than the client's own. */
  readonly maxBytes?: number;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Uint8Array;
}

/** The endpoint gave no usable answer. With `final`, asking it again would not help. */
export function unusable(what: string, final: boolean = false): MerklightError {
  return new MerklightError('UNAVAILABLE', what, final ? { final } : {});
}

export function httpFailure(status: number): MerklightError {
  const mayPass = status >= 500 || status === 408 || status === 429;
  return unusable(`It answered HTTP ${status}.`, !mayPass);
}

export function replyTooLarge(maxBytes: number, cap: string): MerklightError {
  const message = `Its reply is longer than ${maxBytes} bytes (${cap}).`;
  return new MerklightError('LIMIT_EXCEEDED', message, { reason: 'REPLY_TOO_LARGE' });
}

/** The pause that a busy server asks for, in seconds or as a date. */
export function retryAfterMs({ status, headers }: HttpReply): number {
  const value = status === 429 || status === 503 ? headers.get('retry-after')?.trim() : undefined;
  if (!value) return 0;
  return (/^[\d.]+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

async function readBody(response: Response, exchange: Exchange, maxBytes: number): Promise<Uint8Array> {
  const reader = response.body?.getReader();
  let body = new Uint8Array(0);
  let size = 0;
  try {
    for (let reads = 1; reader; reads++) {
      const { done, value } = await abortable(reader.read(), exchange.signal);
      if (done) break;
      exchange.onBytes(value.length);
      if (size + value.length > maxBytes) {
        const cap = maxBytes < exchange.maxBytes ? 'the most for this request' : 'limits.maxResponseBytes';
        throw replyTooLarge(maxBytes, cap);
      }
      if (size + value.length > body.length) {
        const grown = new Uint8Array(Math.min(maxBytes, 2 * size + value.length));
        grown.set(body);
        body = grown;
      }
      body.set(value, size);
      size += value.length;
      // A stream that is always ready would keep the deadline's timer from ever firing.
      if (reads % 1024 === 0) await new Promise((resolve) => setTimeout(resolve));
    }
  } finally {
    reader?.cancel().catch(() => undefined);
  }
  return body.subarray(0, size);
}

export interface Exchange {
  readonly fetch: Fetch | undefined;
  readonly maxBytes: number;
  readonly signal: AbortSignal;
  onBytes(count: number): void;
}

export async function exchangeWith(
  endpoint: Endpoint,
  request: HttpRequest,
  exchange: Exchange,
): Promise<HttpReply> {
  const send = exchange.fetch ?? fetch;
  try {
    const response = await send(urlAt(endpoint, request.path ?? ''), {
      method: request.body === undefined ? 'GET' : 'POST',
      headers: { ...request.headers, ...endpoint.headers },
      body: request.body as BodyInit | undefined,
      credentials: 'omit',
      // A redirect would let an endpoint aim us, and our headers, at any host.
      redirect: 'manual',
      referrerPolicy: 'strict-origin',
      signal: exchange.signal,
    });
    const body = await readBody(
      response,
      exchange,
      Math.min(exchange.maxBytes, request.maxBytes ?? Infinity),
    );
    if (response.type === 'opaqueredirect' || (response.status >= 300 && response.status < 400)) {
      throw unusable('It answered with a redirect, which is not followed: use the final URL.', true);
    }
    return { status: response.status, headers: response.headers, body };
  } catch (error) {
    if (error instanceof MerklightError) throw error;
    // Not kept as the cause: it may quote the URL.
    const detail = error instanceof Error && error.cause ? `: ${messageOf(error.cause)}` : '';
    throw unusable(`It could not be reached (${endpoint.scrub(messageOf(error) + detail)}).`);
  }
}
