/** Headers that are tied to the trusted head, and calls that are not proven at all. */
import type { Proven, ReadOptions } from '../../client/reader.js';
import { inScope } from '../../common/async.js';
import { equalBytes } from '../../common/bytes.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import { type BytesLike, type IntegerLike, copyBytes, toUnsigned } from '../../common/input.js';
import { type JsonRpcFailure, callJsonRpc } from '../../rpc/json-rpc.js';
import { type Task, noAnswer } from '../../rpc/pool.js';
import { copyHead } from '../../trust/head.js';
import type { Head } from '../../trust/trust.js';
import type { Header } from './header.js';
import { readState } from './reads.js';
import { type EthereumInternals, type EthereumReader, ethereumInternals } from './system.js';

/** Further back than this, the trust source is asked, if it knows past heights. */
const NEAR_BLOCKS = 8n;
/** Each step back is one request. */
const MAX_STEPS = 256n;
/** A node's own state, where another node may do better: no such method, a rate limit. */
const NODE_TROUBLE: readonly unknown[] = [-32601, -32005, 429];

function hashOf({ hash }: { hash?: BytesLike }): Uint8Array {
  if (hash != null) return copyBytes(hash, 'hash', 32);
  throw new MerklightError('UNSUPPORTED', 'A state root alone proves no header. Trust a block hash instead.');
}

/** A head that came with root, height and hash was never looked up, so they may not belong together. */
async function headerOf({ session }: EthereumInternals, head: Head, signal: AbortSignal): Promise<Header> {
  const header = await session.blobs.header(hashOf(head), signal, head);
  if (header.height === head.height && equalBytes(header.stateRoot, head.root)) return header;
  throw invalidInput('The block with the head’s hash has another root or height than the head.');
}

async function headerAt(
  internals: EthereumInternals,
  head: Head,
  height: bigint,
  signal: AbortSignal,
): Promise<Header> {
  const { session, trust, askTrust, isFixed } = internals;
  // A fixed head may be on another branch than the one that the trust source follows.
  const start =
    head.height - height > NEAR_BLOCKS && trust.at && !isFixed
      ? await askTrust(signal, (context) => trust.at!(height, context))
      : undefined;
  let header = await (start
    ? session.blobs.header(hashOf(start), signal, head)
    : headerOf(internals, head, signal));
  if (header.height < height || header.height - height > MAX_STEPS) {
    const message = `Block ${height} is not among the ${MAX_STEPS} before the trusted block ${header.height}. Trust a nearer block.`;
    throw new MerklightError('UNSUPPORTED', message, { reason: 'TOO_FAR_BACK' });
  }
  while (header.height > height) header = await session.blobs.header(header.parentHash, signal, head);
  return header;
}

/**
 * The head's header, or an earlier one of the trusted chain. A block past the head, even after a sync, is
 * `UNAVAILABLE` with the reason `AFTER_HEAD`; a block of another branch has the reason `NOT_CANONICAL`.
 */
export async function provenHeader(
  reader: EthereumReader,
  where?: { hash: BytesLike } | { height: IntegerLike },
  options?: ReadOptions,
): Promise<Proven<Header>> {
  const hash = where && 'hash' in where ? copyBytes(where.hash, 'hash', 32) : undefined;
  const asked = where && 'height' in where ? toUnsigned(where.height, 'height') : undefined;
  const { value } = await readState(reader, options, async (internals, first, signal) => {
    const { blobs } = internals.session;
    if (!where) return { value: await headerOf(internals, first, signal), head: copyHead(first) };
    hashOf(first);
    const height = hash ? (await blobs.header(hash, signal)).height : asked!;
    const find = async (head: Head): Promise<Proven<Header> | undefined> => {
      const header = height <= head.height && (await headerAt(internals, head, height, signal));
      return header && (!hash || equalBytes(header.hash, hash))
        ? { value: header, head: copyHead(head) }
        : undefined;
    };
    let head = first;
    const found =
      (await find(head)) ??
      (await find((head = await internals.head(Boolean(options?.allowStale), signal, true))));
    if (found) return found;
    throw height > head.height
      ? new MerklightError('UNAVAILABLE', `Block ${height} is past the trusted head, ${head.height}.`, {
          reason: 'AFTER_HEAD',
        })
      : new MerklightError('UNAVAILABLE', `The trusted chain has another block at height ${height}.`, {
          reason: 'NOT_CANONICAL',
        });
  });
  return value;
}

/**
 * The first endpoint's answer, unproven. A node's refusal, such as a revert, is `UNAVAILABLE` with
 * `details.rpcError`: `{ code, message, data }`, where `data` is passed on only if it is hex.
 */
export async function forward(
  reader: EthereumReader,
  method: string,
  params: object = [],
  signal?: AbortSignal,
): Promise<unknown> {
  const { services, session, lifetime } = ethereumInternals(reader);
  const ask: Task<{ result?: unknown; refusal?: JsonRpcFailure }> = async (link) => {
    await session.nodes.requireChain(link);
    let refusal: JsonRpcFailure | undefined;
    const explain = (failure: JsonRpcFailure): undefined => {
      if (!NODE_TROUBLE.includes(failure.code)) refusal = failure;
    };
    try {
      return { result: await callJsonRpc(link, method, params, { explain }) };
    } catch (error) {
      if (refusal) return { refusal };
      throw error;
    }
  };
  const { result, refusal } = await inScope([lifetime, signal], async (scope) => {
    const failures: MerklightError[] = [];
    const { peers } = services.pool;
    // Not `pool.prove`: an unproven answer must not clear an endpoint that was caught lying.
    for (const peer of ['ok', 'failing', 'set-aside'].flatMap((health) =>
      peers.filter((one) => one.health === health),
    )) {
      try {
        return await services.pool.hear(peer, ask, scope.signal);
      } catch (error) {
        if (scope.signal.aborted || !(error instanceof MerklightError)) throw error;
        failures.push(error);
      }
    }
    throw noAnswer(failures);
  });
  if (!refusal) return result;
  const { code, message, data } = refusal;
  const rpcError = {
    code,
    message,
    ...(typeof data === 'string' && /^0x[0-9a-f]*$/i.test(data) && { data }),
  };
  throw new MerklightError('UNAVAILABLE', `The endpoint refused the call (${message}).`, { rpcError });
}
