/** Finds a transaction in the trusted chain, and proves it and its receipt from their whole block. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { type Proven, type ReadOptions, signalsOf } from '../../client/reader.js';
import { inScope } from '../../common/async.js';
import { equalBytes } from '../../common/bytes.js';
import { MerklightError, hasCode } from '../../common/errors.js';
import { type BytesLike, copyBytes, requireObject } from '../../common/input.js';
import { type Link, noAnswer } from '../../rpc/pool.js';
import { provenHeader } from './block.js';
import { type Hex, hexOf, integerField, integerOf, recordField } from './body-fields.js';
import { checkReceipts, checkTransactions } from './body.js';
import type { Header } from './header.js';
import { encodeRlp } from './rlp.js';
import { call, lacksBlock } from './rpc.js';
import { type EthereumReader, ethereumInternals } from './system.js';
import { type Transaction, gasPriceOf, senderOf } from './transaction.js';

export interface Log {
  address: Uint8Array;
  topics: Uint8Array[];
  data: Uint8Array;
  /** Among all the logs of the block. */
  logIndex: number;
}

/** Every field is under one of the block's roots, or is worked out from those that are. */
export interface Receipt {
  transactionHash: Uint8Array;
  transactionIndex: number;
  blockHash: Uint8Array;
  blockNumber: bigint;
  type: number;
  from: Uint8Array;
  /** `null` when it creates a contract. */
  to: Uint8Array | null;
  /** Where a creation puts its contract, if it succeeds. */
  contractAddress: Uint8Array | null;
  /** Missing before Byzantium, where there is `root` instead. */
  status?: 'success' | 'reverted';
  root?: Uint8Array;
  gasUsed: bigint;
  cumulativeGasUsed: bigint;
  effectiveGasPrice: bigint;
  blobGasUsed?: bigint;
  logs: Log[];
  logsBloom: Uint8Array;
}

export interface Inclusion {
  readonly header: Header;
  readonly index: number;
  readonly transaction: Transaction;
}

const GAS_PER_BLOB = 1n << 17n;

export const baseFeeOf = ({ fields }: Header): bigint => BigInt(fields.baseFeePerGas ?? 0);

/** Asks about a proven header until `check` accepts an endpoint's reply. */
function proveAbout<T>(
  reader: EthereumReader,
  method: string,
  params: unknown[],
  check: (reply: unknown) => T,
  options: ReadOptions | undefined,
): Promise<T> {
  const { services, lifetime } = ethereumInternals(reader);
  const task = async (link: Link): Promise<T> => {
    const reply = await call(link, method, params);
    if (reply === null) throw lacksBlock('it is behind, on another branch, or has dropped old blocks');
    return check(reply);
  };
  return inScope(signalsOf(lifetime, options), ({ signal }) => services.pool.prove(task, signal));
}

export function provenTransactions(
  reader: EthereumReader,
  header: Header,
  options?: ReadOptions,
): Promise<Transaction[]> {
  const check = (block: unknown): Transaction[] =>
    checkTransactions(recordField(block, 'the block').transactions, header.transactionsRoot);
  return proveAbout(reader, 'eth_getBlockByHash', [hexOf(header.hash), true], check, options);
}

function notFound(cause?: MerklightError): MerklightError {
  const message =
    'No endpoint showed that transaction in the trusted chain. That is no proof that it is not there.';
  return new MerklightError('UNAVAILABLE', message, { reason: 'NOT_FOUND' }, cause && { cause });
}

export function isNotFound(error: unknown): boolean {
  return hasCode(error, 'UNAVAILABLE') && error.details.reason === 'NOT_FOUND';
}

/** Every endpoint is asked where the transaction is, so that no single one can hide it. */
export async function findTransaction(
  reader: EthereumReader,
  txHash: BytesLike,
  options?: ReadOptions,
): Promise<Proven<Inclusion>> {
  const { services, lifetime } = ethereumInternals(reader);
  const hash = copyBytes(txHash, 'The transaction hash', 32);
  if (options != null) requireObject(options, 'The options of a read');

  async function claimHeight(link: Link): Promise<bigint | undefined> {
    const claim = await call(link, 'eth_getTransactionReceipt', [hexOf(hash)]);
    const height = claim === null ? null : recordField(claim, 'the receipt').blockNumber;
    return height === null ? undefined : BigInt.asUintN(64, integerOf(integerField(height, 'blockNumber')));
  }

  async function search(height: bigint, signal: AbortSignal): Promise<Proven<Inclusion>> {
    const { value: header, head } = await provenHeader(reader, { height }, { ...options, signal }).catch(
      (error: unknown) => {
        throw hasCode(error, 'UNAVAILABLE') && error.details.reason === 'AFTER_HEAD' ? notFound() : error;
      },
    );
    const transactions = await provenTransactions(reader, header, { signal });
    const index = transactions.findIndex((transaction) => equalBytes(transaction.hash, hash));
    // A reorganisation does this too, so it is not held against the endpoint.
    if (index < 0) throw notFound();
    return { value: { header, index, transaction: transactions[index]! }, head };
  }

  return inScope(signalsOf(lifetime, options), async ({ signal }) => {
    const searches = new Map<bigint, Promise<Proven<Inclusion>>>();
    const silences: MerklightError[] = [];
    let isUnknownToOne = false;
    const tries = services.pool.peers.map(async (peer) => {
      const height = await services.pool.hear(peer, claimHeight, signal).catch((error: MerklightError) => {
        silences.push(error);
        throw error;
      });
      if (height === undefined) {
        isUnknownToOne = true;
        throw notFound();
      }
      if (!searches.has(height)) searches.set(height, search(height, signal));
      return searches.get(height)!;
    });
    try {
      return await Promise.any(tries);
    } catch (all) {
      signal.throwIfAborted();
      const errors = ((all as AggregateError).errors as MerklightError[]).filter(
        (error) => !silences.includes(error),
      );
      const failures = errors.filter((error) => !isNotFound(error));
      // An old height is one endpoint's word, which must not end the polling for a pending transaction.
      const failure = failures.find((error) => !isUnknownToOne || error.details?.reason !== 'TOO_FAR_BACK');
      throw failure ?? (failures[0] ? notFound(failures[0]) : (errors[0] ?? noAnswer(silences)));
    }
  });
}

/**
 * The receipt of a transaction in the trusted chain. No absence can be proven: a transaction that is unknown,
 * pending or past the trusted head is `UNAVAILABLE` with the reason `NOT_FOUND`.
 */
export async function getReceipt(
  reader: EthereumReader,
  txHash: BytesLike,
  options?: ReadOptions,
): Promise<Proven<Receipt>> {
  const { value: inclusion, head } = await findTransaction(reader, txHash, options);
  const { header, index, transaction } = inclusion;
  const receipts = await proveAbout(
    reader,
    'eth_getBlockReceipts',
    [hexOf(header.hash)],
    (list) => checkReceipts(list, header.receiptsRoot),
    options,
  );
  const stored = receipts[index];
  if (!stored)
    throw new MerklightError('INVALID_PROOF', 'The trusted block has fewer receipts than transactions.', {
      reason: 'MALFORMED',
    });
  const { outcome, cumulativeGasUsed, logs, logsBloom } = stored;
  const firstLog = receipts.slice(0, index).reduce((count, receipt) => count + receipt.logs.length, 0);
  const {
    to,
    nonce,
    blobVersionedHashes: blobs,
  } = transaction.fields as { to: Hex | null; nonce: Hex; blobVersionedHashes?: Hex[] };
  const from = senderOf(transaction);
  const value: Receipt = {
    transactionHash: transaction.hash,
    transactionIndex: index,
    blockHash: header.hash.slice(),
    blockNumber: header.height,
    type: transaction.type,
    from,
    to: to && copyBytes(to, 'to'),
    contractAddress: to ? null : keccak_256(encodeRlp([from, integerField(nonce, 'nonce')])).slice(12),
    ...(outcome.length > 1 ? { root: outcome } : { status: outcome.length ? 'success' : 'reverted' }),
    gasUsed: cumulativeGasUsed - (receipts[index - 1]?.cumulativeGasUsed ?? 0n),
    cumulativeGasUsed,
    effectiveGasPrice: gasPriceOf(transaction, baseFeeOf(header)),
    ...(blobs && { blobGasUsed: BigInt(blobs.length) * GAS_PER_BLOB }),
    logs: logs.map(([address, topics, data], i) => ({ address, topics, data, logIndex: firstLog + i })),
    logsBloom,
  };
  return { value, head };
}
