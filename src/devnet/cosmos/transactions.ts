/** Runs transactions that hold one bank transfer. Signatures are not checked, and fees are not taken. */
import { merkleRoot } from '../../cometbft/merkle.js';
import { concat, NO_BYTES } from '../../common/bytes.js';
import { ProtoMessage } from '../../common/protobuf-reader.js';
import { bytesField, messageField, varintField } from '../../common/protobuf-writer.js';
import { addressOf, encodeAny, GAS_LIMIT } from './identities.js';
import type { Ledger } from './ledger.js';

export interface Result {
  readonly code: number;
  readonly log: string;
  readonly data: Uint8Array;
  readonly gasWanted: bigint;
  readonly gasUsed: bigint;
}

interface Send {
  readonly from: Uint8Array;
  readonly to: Uint8Array;
  readonly coins: [denom: string, amount: bigint][];
  readonly publicKey: Uint8Array;
  readonly sequence: bigint;
}

export const MSG_SEND = '/cosmos.bank.v1beta1.MsgSend';
const UNREADABLE = 2;
const INSUFFICIENT_FUNDS = 5;
const UNKNOWN_ADDRESS = 9;
const WRONG_SEQUENCE = 32;
const GAS_USED = 60_000n;

function result(code: number, log: string, data: Uint8Array = NO_BYTES): Result {
  return { code, log, data, gasWanted: GAS_LIMIT, gasUsed: GAS_USED };
}

function readSend(transaction: Uint8Array): Send | undefined {
  try {
    const raw = new ProtoMessage(transaction);
    const message = raw.message(1).message(1);
    const [send, signer] = [message.message(2), raw.message(2).message(1)];
    const coins = send.repeated(3).map((bytes): [string, bigint] => {
      const coin = new ProtoMessage(bytes);
      return [coin.text(1), BigInt(coin.text(2))];
    });
    if (message.text(1) !== MSG_SEND || coins.some(([, amount]) => amount < 0n)) return undefined;
    const [from, to] = [addressOf(send.text(1)), addressOf(send.text(2))];
    return { from, to, coins, publicKey: signer.bytes(1), sequence: signer.uint(3) };
  } catch {
    return undefined;
  }
}

/** Why a node would keep the transaction out of its mempool, if it would. */
export function refusalOf(ledger: Ledger, transaction: Uint8Array): Result | undefined {
  const send = readSend(transaction);
  if (!send) return result(UNREADABLE, 'tx parse error: the devnet runs one MsgSend per transaction');
  const account = ledger.account(send.from);
  if (!account) return result(UNKNOWN_ADDRESS, 'unknown address');
  if (account.sequence === send.sequence) return undefined;
  return result(
    WRONG_SEQUENCE,
    `account sequence mismatch, expected ${account.sequence}, got ${send.sequence}`,
  );
}

export function execute(ledger: Ledger, transaction: Uint8Array): Result {
  const refusal = refusalOf(ledger, transaction);
  if (refusal) return refusal;
  const { from, to, coins, publicKey, sequence } = readSend(transaction)!;
  ledger.setAccount(from, { ...ledger.account(from)!, publicKey, sequence: sequence + 1n });
  const before = ledger.state;
  for (const [denom, amount] of coins) {
    if (ledger.balance(from, denom) < amount) {
      ledger.state = before;
      return result(INSUFFICIENT_FUNDS, 'insufficient funds');
    }
    ledger.adjust(from, denom, -amount);
    ledger.adjust(to, denom, amount);
  }
  ledger.open(to);
  return result(0, '', messageField(2, encodeAny(`${MSG_SEND}Response`)));
}

export function resultsHash(results: readonly Result[]): Uint8Array {
  return merkleRoot(
    results.map(({ code, data, gasWanted, gasUsed }) =>
      concat(varintField(1, code), bytesField(2, data), varintField(5, gasWanted), varintField(6, gasUsed)),
    ),
  );
}
