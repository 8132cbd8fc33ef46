/** A transaction under its block's data hash, and its result under the next header's results hash. */
import { sha256 } from '@noble/hashes/sha2.js';
import { type Proven, type ReadOptions, signalsOf } from '../../../client/reader.js';
import { timeMsOf } from '../../../cometbft/chain.js';
import { verifiedHeader } from '../../../cometbft/headers.js';
import { merkleRoot, rootFromAunts } from '../../../cometbft/merkle.js';
import { refusal } from '../../../cometbft/refusal.js';
import type { Header } from '../../../cometbft/types.js';
import { inScope } from '../../../common/async.js';
import { concat, equalBytes } from '../../../common/bytes.js';
import { MerklightError, hasCode } from '../../../common/errors.js';
import { type BytesLike, copyBytes } from '../../../common/input.js';
import { bytesField, varintField } from '../../../common/protobuf-writer.js';
import { type Link, noAnswer } from '../../../rpc/pool.js';
import { fetchSignedHeader } from '../light-blocks.js';
import { callNode, fromBase64, integerOf, objectOf, toBase64 } from '../rpc.js';
import { type CosmosReader, requireCosmos } from './view.js';

interface Result {
  /** 0 is success. */
  code: number;
  data: Uint8Array;
  gasWanted: bigint;
  gasUsed: bigint;
}

export interface Transaction extends Result {
  height: bigint;
  /** Its place in the block, from 0. */
  index: number;
  bytes: Uint8Array;
}

interface Claim {
  height: bigint;
  index: number;
  bytes: Uint8Array;
  aunts: Uint8Array[];
}

const MAX_RESULTS = 100_000;
const MAX_AUNTS = 32;

function listOf(value: unknown, most: number): unknown[] {
  if (value == null) return [];
  if (Array.isArray(value) && value.length <= most) return value;
  throw refusal('MALFORMED', `Its reply does not have a list of at most ${most} where one belongs.`);
}

/** `undefined` where the endpoint does not know it, or has no later block to prove its result by. */
export async function fetchClaim(link: Link, hash: Uint8Array): Promise<Claim | undefined> {
  const reply = await callNode(link, 'tx', { hash: toBase64(hash), prove: true }).catch((error: unknown) => {
    if (hasCode(error, 'UNAVAILABLE') && error.details.reason === 'NOT_FOUND') return undefined;
    throw error;
  });
  if (!reply) return undefined;
  const [height, bytes] = [integerOf(reply.height), fromBase64(reply.tx)];
  if (height < 1n || !equalBytes(sha256(bytes), hash))
    throw refusal('KEY_MISMATCH', 'It sent another transaction.');
  const path = objectOf(objectOf(reply.proof, 'proof').proof, 'proof');
  const aunts = listOf(path.aunts, MAX_AUNTS).map(fromBase64);
  const { header } = await fetchSignedHeader(link, undefined);
  return header.height > height ? { height, bytes, aunts, index: Number(integerOf(path.index)) } : undefined;
}

export async function fetchResults(link: Link, next: Header): Promise<Result[]> {
  const reply = await callNode(link, 'block_results', { height: String(next.height - 1n) });
  const results = listOf(reply.txs_results ?? reply.tx_results, MAX_RESULTS).map((item): Result => {
    const { code, data, gas_wanted, gas_used } = objectOf(item, 'a result');
    // Cut to the widths that are hashed, so that no two numbers share an encoding.
    return {
      code: Number(BigInt.asUintN(32, integerOf(code))),
      data: fromBase64(data),
      gasWanted: BigInt.asIntN(64, integerOf(gas_wanted)),
      gasUsed: BigInt.asIntN(64, integerOf(gas_used)),
    };
  });
  const leaves = results.map(({ code, data, gasWanted, gasUsed }) =>
    concat(varintField(1, code), bytesField(2, data), varintField(5, gasWanted), varintField(6, gasUsed)),
  );
  if (equalBytes(merkleRoot(leaves), next.lastResultsHash)) return results;
  throw refusal('ROOT_MISMATCH', 'Its results are not those of that block.');
}

/** A path proves its index only in a tree of known size. The results, hashed whole, give the size. */
export function checkPlace(claim: Claim, hash: Uint8Array, header: Header, results: Result[]): Transaction {
  const { height, index, bytes, aunts } = claim;
  const root = rootFromAunts(hash, index, results.length, aunts);
  if (root && equalBytes(root, header.dataHash)) return { height, index, bytes, ...results[index]! };
  throw refusal('ROOT_MISMATCH', 'The transaction is not at that place in that block.');
}

function noTransaction(failures: readonly MerklightError[]): MerklightError {
  const final = failures.find((error) => hasCode(error, 'FORK_DETECTED', 'TRUST_EXPIRED', 'CLOSED'));
  if (final) return final;
  if (!failures.some(({ details }) => details.reason === 'NOT_FOUND')) return noAnswer(failures);
  const lead =
    'No endpoint could prove this transaction. That does not prove it absent: it may be pending, or not indexed.';
  const { message, details } = noAnswer(failures, lead);
  return new MerklightError('UNAVAILABLE', message, { ...details, reason: 'NOT_FOUND' });
}

/**
 * The transaction with this hash and its result. `head` is the state after its block. No absence can be proven:
 * one that no endpoint shows is `UNAVAILABLE`, with the reason `NOT_FOUND`. It needs `cometbft` trust.
 */
export async function getTransaction(
  client: CosmosReader,
  hash: BytesLike,
  options?: ReadOptions,
): Promise<Proven<Transaction>> {
  const {
    lifetime,
    services: { pool },
    trust,
  } = requireCosmos(client, options);
  const wanted = copyBytes(hash, 'hash', 32);
  if (!('header' in trust)) {
    throw new MerklightError(
      'UNSUPPORTED',
      'Transactions are proven by block headers. Use cometbft({ ... }) trust.',
    );
  }
  return inScope(signalsOf(lifetime, options), async ({ signal }) => {
    const blocks = new Map<bigint, Promise<[Header, Header, Result[]]>>();
    const proveBlock = async (height: bigint): Promise<[Header, Header, Result[]]> => {
      const next = await verifiedHeader(client, height + 1n, signal);
      const header = await verifiedHeader(client, height, signal);
      return [header, next, await pool.prove((link) => fetchResults(link, next), signal)];
    };
    const prove = async (link: Link): Promise<Proven<Transaction> | undefined> => {
      const claim = await fetchClaim(link, wanted);
      if (!claim) return undefined;
      const { height } = claim;
      if (!blocks.has(height)) blocks.set(height, proveBlock(height));
      const [header, next, results] = await blocks.get(height)!;
      return {
        value: checkPlace(claim, wanted, header, results),
        head: { root: next.appHash, height, time: timeMsOf(next), trust: trust.name },
      };
    };
    // All are asked, because "not found" is neither a fault nor an answer.
    const answers = pool.peers.map(async (peer) => {
      const found = await pool.hear(peer, prove, signal);
      if (found) return found;
      const details = { reason: 'NOT_FOUND', endpoint: peer.endpoint.label };
      throw new MerklightError('UNAVAILABLE', 'It has no such transaction below its newest block.', details);
    });
    return Promise.any(answers).catch(({ errors }: AggregateError) => {
      signal.throwIfAborted();
      throw noTransaction(errors);
    });
  });
}
