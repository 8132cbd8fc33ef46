/** A user's own async function in the place of a URL. It is trusted no more than a URL is. */
import { isBytes } from '@noble/hashes/utils.js';
import { hasCode, messageOf, plainText } from '../common/errors.js';
import type { Endpoint } from './endpoint.js';
import { type Exchange, replyTooLarge, unusable } from './http.js';

export type Call<T> = (signal: AbortSignal) => T | Promise<T>;

/** A place in the pool, with health and statistics, for the `number`th set of a user's functions. */
export function callEndpoint(number: number): Endpoint {
  return { url: `calls://${number}`, headers: {}, label: `calls #${number}`, scrub: plainText };
}

/** An answer that is bytes is capped, counted and copied. */
export async function exchangeByCall<T>(call: Call<T>, exchange: Exchange): Promise<T> {
  let answer: T;
  try {
    answer = await call(exchange.signal);
  } catch (cause) {
    // Any other code would pass for a verdict of ours.
    if (hasCode(cause, 'PRUNED', 'UNAVAILABLE')) throw cause;
    throw unusable(`It failed (${plainText(messageOf(cause))}).`);
  }
  if (!isBytes(answer)) return answer;
  exchange.onBytes(answer.length);
  if (answer.length > exchange.maxBytes) throw replyTooLarge(exchange.maxBytes, 'limits.maxResponseBytes');
  return new Uint8Array(answer) as T;
}
