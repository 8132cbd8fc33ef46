/** The methods that are answered with proof. */
import { signalsOf } from '../../../client/reader.js';
import { inScope } from '../../../common/async.js';
import { hasCode } from '../../../common/errors.js';
import type { BytesLike } from '../../../common/input.js';
import type { Head } from '../../../trust/trust.js';
import { provenHeader } from '../block.js';
import { hexOf, quantityOf } from '../body-fields.js';
import { type Header, headOf } from '../header.js';
import { type SlotLike, toWord } from '../keys.js';
import { getBalance, getCode, getNonce, getStorage } from '../reads.js';
import { findTransaction, getReceipt, isNotFound, provenTransactions } from '../receipt.js';
import { type EthereumClient, type EthereumReader, ethereumInternals } from '../system.js';
import { type Where, parseBlock, parseBlockHash } from './block-parameter.js';
import { refusal } from './errors.js';
import { receiptReply, transactionReply } from './replies.js';

interface Method {
  /** Which parameter may be a block tag. */
  readonly tagAt?: number;
  answer(params: readonly unknown[]): Promise<unknown>;
}

/** `null` means "none proven yet", which is what libraries poll on. It is not a proven absence. */
function nullIfNotYet(error: unknown): null {
  if (isNotFound(error) || (hasCode(error, 'UNAVAILABLE') && error.details.reason === 'AFTER_HEAD'))
    return null;
  throw error;
}

export function provenMethods(client: EthereumClient): ReadonlyMap<string, Method> {
  const internals = ethereumInternals(client);
  const trustedHead = (): Promise<Head> =>
    inScope(signalsOf(internals.lifetime, undefined), ({ signal }) => internals.head(false, signal));
  /** A root that was pinned without a height has the height 0. */
  const knowsHeight = ({ height, hash }: Head): boolean => Boolean(height || hash);

  async function readerAt(where: Where): Promise<EthereumReader> {
    if (!where) return client;
    const head = await trustedHead();
    if (!head.hash && knowsHeight(head) && 'height' in where && where.height === head.height)
      return client.at(head);
    return client.at(headOf((await provenHeader(client, where)).value));
  }

  const state = (
    read: (at: EthereumReader, address: BytesLike, slot: SlotLike) => Promise<string>,
    tagAt: number = 1,
  ): Method => ({
    tagAt,
    answer: async (params) =>
      read(await readerAt(parseBlock(params[tagAt])), params[0] as BytesLike, params[1] as SlotLike),
  });

  async function withTransactions(header: Header, inFull: unknown): Promise<object> {
    const transactions = (await provenTransactions(client, header)).map((transaction, index) =>
      inFull ? transactionReply({ header, index, transaction }) : hexOf(transaction.hash),
    );
    return { ...header.fields, transactions };
  }

  const block = (parse: (block: unknown) => Where, hasBody: boolean): Method => ({
    ...(parse === parseBlock && { tagAt: 0 }),
    async answer([where, inFull]) {
      const header = (await provenHeader(client, parse(where)).catch(nullIfNotYet))?.value;
      if (!header) return null;
      return hasBody ? withTransactions(header, inFull) : { ...header.fields };
    },
  });

  const methods: Record<string, Method> = {
    eth_blockNumber: {
      async answer() {
        const head = await trustedHead();
        if (knowsHeight(head)) return quantityOf(head.height);
        throw refusal('UNSUPPORTED', 'The trusted root was given without a height.');
      },
    },
    eth_getBalance: state(async (at, address) => quantityOf((await getBalance(at, address)).value)),
    eth_getTransactionCount: state(async (at, address) => quantityOf((await getNonce(at, address)).value)),
    eth_getCode: state(async (at, address) => hexOf((await getCode(at, address)).value)),
    eth_getStorageAt: state(
      async (at, address, slot) => hexOf(toWord((await getStorage(at, address, slot)).value)),
      2,
    ),
    eth_getBlockByNumber: block(parseBlock, true),
    eth_getBlockByHash: block(parseBlockHash, true),
    eth_getHeaderByNumber: block(parseBlock, false),
    eth_getHeaderByHash: block(parseBlockHash, false),
    eth_getTransactionByHash: {
      answer: ([hash]) =>
        findTransaction(client, hash as BytesLike).then(({ value }) => transactionReply(value), nullIfNotYet),
    },
    eth_getTransactionReceipt: {
      answer: ([hash]) =>
        getReceipt(client, hash as BytesLike).then(({ value }) => receiptReply(value), nullIfNotYet),
    },
  };
  return new Map(Object.entries(methods));
}
