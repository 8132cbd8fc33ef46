/** The three questions that a client asks, over HTTP or of a user's own functions. No answer is proven here. */
import { toHex } from '../../common/bytes.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  copyBytes,
  requireObject,
  toBytes,
  toUnsigned,
} from '../../common/input.js';
import type { Call } from '../../rpc/call.js';
import { httpFailure, unusable } from '../../rpc/http.js';
import type { Link } from '../../rpc/pool.js';
import type { Version } from './kernel.js';

type Answer<T> = T | null | Promise<T | null>;

/** Your own way to a server. Each answers `null` for a seqno that the server does not hold. */
export interface KeybaseCalls {
  /** The root at `seqno`, or the newest when that is `undefined`. */
  root(
    seqno: bigint | undefined,
    options: { signal: AbortSignal },
  ): Answer<{ seqno: IntegerLike; root: BytesLike }>;
  /** The msgpack `[value, proof]`. */
  lookup(seqno: bigint, key: Uint8Array, options: { signal: AbortSignal }): Answer<BytesLike>;
  /** The msgpack extension proof. */
  extension(from: bigint, to: bigint, options: { signal: AbortSignal }): Answer<BytesLike>;
}

export interface Transport {
  root(link: Link, seqno?: bigint): Promise<Version>;
  lookup(link: Link, seqno: bigint, key: Uint8Array): Promise<Uint8Array>;
  extension(link: Link, from: bigint, to: bigint): Promise<Uint8Array>;
}

/** Room for an error page. */
const MAX_ROOT_REPLY_BYTES = 64 << 10;

export function parseSeqno(input: unknown): bigint {
  const seqno = toUnsigned(input, 'seqno', 63);
  if (seqno === 0n) throw invalidInput('seqno must be at least 1.');
  return seqno;
}

export function parseVersion(input: { seqno: IntegerLike; root: BytesLike }, name: string): Version {
  requireObject(input, name);
  return { seqno: parseSeqno(input.seqno), root: copyBytes(input.root, 'root', 32) };
}

function notHeld(): MerklightError {
  return new MerklightError('PRUNED', 'It does not hold that seqno.');
}

/** `92`, an unsigned integer, `c4 20` and the hash. */
function decodeRoot(body: Uint8Array): Version {
  const parts = /^92(?:([0-7].)|cc(.{2})|cd(.{4})|ce(.{8})|cf(.{16}))c420(.{64})$/.exec(toHex(body));
  if (!parts) throw unusable('Its reply is not the msgpack [seqno, rootHash].', true);
  return parseVersion({ seqno: BigInt(`0x${parts.slice(1, 6).join('')}`), root: parts[6]! }, 'The root');
}

async function get(link: Link, path: string, maxBytes?: number): Promise<Uint8Array> {
  const { status, body } = await link.request({ path, maxBytes });
  if (status === 200) return body;
  // Every server has a newest root, so there a 404 means a wrong URL.
  throw status === 404 && path !== '/root' ? notHeld() : httpFailure(status);
}

export const httpTransport: Transport = {
  root: async (link, seqno) =>
    decodeRoot(await get(link, seqno === undefined ? '/root' : `/root/${seqno}`, MAX_ROOT_REPLY_BYTES)),
  lookup: (link, seqno, key) => get(link, `/lookup/${seqno}/${toHex(key)}`),
  extension: (link, from, to) => get(link, `/extension/${from}/${to}`),
};

async function ask<T>(link: Link, call: Call<T | null>): Promise<T> {
  const answer = await link.call(call);
  if (answer === null) throw notHeld();
  return answer;
}

async function askBytes(link: Link, call: Call<BytesLike | null>): Promise<Uint8Array> {
  // Hex is decoded inside the call, to come under the size cap.
  const answer = await ask(link, async (signal) => {
    const given = await call(signal);
    return typeof given === 'string' ? toBytes(given, 'The proof') : given;
  });
  return toBytes(answer, 'The proof');
}

export function callTransport(calls: KeybaseCalls): Transport {
  if ([calls?.root, calls?.lookup, calls?.extension].some((call) => typeof call !== 'function')) {
    throw invalidInput('calls must have the functions root, lookup and extension.');
  }
  return {
    root: async (link, seqno) =>
      parseVersion(await ask(link, (signal) => calls.root(seqno, { signal })), 'The root'),
    lookup: (link, seqno, key) => askBytes(link, (signal) => calls.lookup(seqno, key.slice(), { signal })),
    extension: (link, from, to) => askBytes(link, (signal) => calls.extension(from, to, { signal })),
  };
}
