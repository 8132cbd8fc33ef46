/** The arguments of CometBFT's RPC, by name, from a JSON body or from a URL. */
import { base64, hex } from '@scure/base';
import { isRecord } from '../../common/input.js';
import { INTERNAL_ERROR, INVALID_PARAMS, JsonRpcError } from '../json-rpc.js';

/** How a node reports whatever its method refuses. */
export const nodeError = (reason: string): JsonRpcError =>
  new JsonRpcError(INTERNAL_ERROR, 'Internal error', reason);

const badParam = (name: string): JsonRpcError =>
  new JsonRpcError(INVALID_PARAMS, 'Invalid params', `error converting json params to arguments: ${name}`);

function param(params: unknown, name: string): unknown {
  if (params === undefined || params === null || (Array.isArray(params) && params.length === 0))
    return undefined;
  if (!isRecord(params) || Array.isArray(params)) throw badParam('params must be given by name');
  return params[name] ?? undefined;
}

export function textParam(params: unknown, name: string): string {
  const value = param(params, name) ?? '';
  if (typeof value !== 'string') throw badParam(name);
  return value;
}

/** A node takes 64-bit numbers only in quotes. */
export function numberParam(params: unknown, name: string): bigint | undefined {
  const text = textParam(params, name);
  if (!/^\d{0,19}$/.test(text)) throw badParam(name);
  return text ? BigInt(text) : undefined;
}

export function flagParam(params: unknown, name: string): boolean {
  const value = param(params, name) ?? false;
  if (typeof value !== 'boolean') throw badParam(name);
  return value;
}

export function bytesParam(params: unknown, name: string, encoding: 'hex' | 'base64'): Uint8Array {
  const value = param(params, name);
  if (value instanceof Uint8Array) return value;
  try {
    return (encoding === 'hex' ? hex : base64).decode(textParam(params, name));
  } catch {
    throw badParam(name);
  }
}

function fromQuery(text: string): unknown {
  if (/^0x([\da-f]{2})*$/i.test(text)) return hex.decode(text.slice(2));
  return text === 'true' || text === 'false' ? text === 'true' : text.replace(/^"(.*)"$/, '$1');
}

export function callFromUrl({ pathname, searchParams }: URL): object {
  const params = Object.fromEntries(Array.from(searchParams, ([name, text]) => [name, fromQuery(text)]));
  return { id: -1, method: pathname.split('/').pop(), params };
}
