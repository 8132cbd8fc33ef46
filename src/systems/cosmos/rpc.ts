/** CometBFT's JSON-RPC. Nothing here is proven. */
import { NO_BYTES, fromBinaryText, toBinaryText, toHex } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { isRecord } from '../../common/input.js';
import { unusable } from '../../rpc/http.js';
import { type JsonRpcFailure, callJsonRpc } from '../../rpc/json-rpc.js';
import type { Link } from '../../rpc/pool.js';

export type Json = Record<string, unknown>;

const PRUNED =
  /lowest height is|version does not exist|pruned|failed to load state|proof is unexpectedly empty|could not find (results|validator)/i;

/** The pool reports what is thrown here as a garbled reply. */
export function objectOf(value: unknown, name: string): Json {
  if (!isRecord(value)) throw new SyntaxError(`${name} is not an object`);
  return value;
}

export function fromBase64(value: unknown): Uint8Array {
  if (value == null) return NO_BYTES;
  if (typeof value !== 'string') throw new SyntaxError('bytes are not base64');
  return fromBinaryText(atob(value));
}

export const toBase64 = (bytes: Uint8Array): string => btoa(toBinaryText(bytes));

/** Versions differ in which integers they quote, and in whether they leave out a zero. */
export function integerOf(value: unknown): bigint {
  const digits = Number.isSafeInteger(value) ? String(value) : (value ?? '0');
  if (typeof digits !== 'string' || !/^-?\d{1,19}$/.test(digits)) throw new SyntaxError('not an integer');
  return BigInt(digits);
}

function explain({ message, rawMessage }: Omit<JsonRpcFailure, 'code'>): MerklightError | undefined {
  if (PRUNED.test(rawMessage))
    return new MerklightError('PRUNED', `It does not hold that height (${message}).`);
  if (!/\btx \(\w*\) not found/.test(rawMessage)) return undefined;
  return new MerklightError('UNAVAILABLE', 'It knows no such transaction.', { reason: 'NOT_FOUND' });
}

export async function callNode(link: Link, method: string, params: Json, maxBytes?: number): Promise<Json> {
  return objectOf(await callJsonRpc(link, method, params, { explain, maxBytes }), 'result');
}

export interface AbciQuery {
  readonly path: string;
  readonly data: Uint8Array;
  /** 0 is the newest. */
  readonly height: bigint;
  readonly prove: boolean;
}

export async function abciQuery(
  link: Link,
  { path, data, height, prove }: AbciQuery,
  maxBytes?: number,
): Promise<Json> {
  const params = { path, data: toHex(data), height: String(height), prove };
  return objectOf((await callNode(link, 'abci_query', params, maxBytes)).response, 'response');
}

/** The application reports its failures inside a successful reply. */
export async function queryStore(link: Link, query: AbciQuery, maxBytes?: number): Promise<Json> {
  const response = await abciQuery(link, query, maxBytes);
  if (!integerOf(response.code)) return response;
  const rawMessage = typeof response.log === 'string' ? response.log.slice(0, 2048) : '';
  const message = link.endpoint.scrub(rawMessage);
  throw (
    explain({ message, rawMessage }) ??
    unusable(`It refused the query (${message}).`, /no such store/.test(rawMessage))
  );
}
