/** Checks a block's transactions and receipts by rebuilding their roots. */
import { equalBytes } from '../../common/bytes.js';
import { hasCode } from '../../common/errors.js';
import { isRecord } from '../../common/input.js';
import { badBody, dataField, integerField, integerOf, listField, recordField } from './body-fields.js';
import { type Transaction, envelope, parseTransaction, typeOf } from './transaction.js';
import { listRoot } from './trie-root.js';

/** What the receipts trie holds for one transaction. */
export interface StoredReceipt {
  /** Empty for failure and 1 for success. Before Byzantium, a 32-byte state root. */
  readonly outcome: Uint8Array;
  readonly cumulativeGasUsed: bigint;
  readonly logsBloom: Uint8Array;
  readonly logs: [address: Uint8Array, topics: Uint8Array[], data: Uint8Array][];
  readonly encoded: Uint8Array;
}

/** A block of 1,000 million gas, filled with the cheapest transactions, has fewer. */
const MAX_ITEMS = 50_000;

function checked<T extends { encoded: Uint8Array }>(
  list: unknown,
  name: string,
  root: Uint8Array,
  parse: (json: unknown) => T,
): T[] {
  const entries = listField(list, name);
  if (entries.length > MAX_ITEMS) throw badBody(`there are over ${MAX_ITEMS} ${name}`, 'TOO_MANY_ITEMS');
  const items = entries.map(parse);
  if (equalBytes(listRoot(items.map(({ encoded }) => encoded)), root)) return items;
  throw badBody(`the ${name} do not give the header’s root`, 'ROOT_MISMATCH');
}

function outcomeOf({ status, root }: Record<string, unknown>): Uint8Array {
  if (status == null) return dataField(root, 'root', 32);
  const outcome = integerField(status, 'status');
  if (integerOf(outcome) > 1n) throw badBody('status is neither 0 nor 1');
  return outcome;
}

function parseReceipt(json: unknown): StoredReceipt {
  const receipt = recordField(json, 'a receipt');
  const outcome = outcomeOf(receipt);
  const gas = integerField(receipt.cumulativeGasUsed, 'cumulativeGasUsed');
  const logsBloom = dataField(receipt.logsBloom, 'logsBloom', 256);
  const logs = listField(receipt.logs, 'logs').map((log): StoredReceipt['logs'][number] => {
    const { address, topics, data } = recordField(log, 'a log');
    return [
      dataField(address, 'a log’s address', 20),
      listField(topics, 'topics').map((topic) => dataField(topic, 'a topic', 32)),
      dataField(data, 'a log’s data'),
    ];
  });
  const encoded = envelope(typeOf(receipt), [outcome, gas, logsBloom, logs]);
  return { outcome, cumulativeGasUsed: integerOf(gas), logsBloom, logs, encoded };
}

export function checkTransactions(list: unknown, transactionsRoot: Uint8Array): Transaction[] {
  return checked(list, 'transactions', transactionsRoot, parseTransaction);
}

function hasBothOutcomes(json: unknown): json is Record<string, unknown> {
  return isRecord(json) && json.status != null && typeof json.root === 'string' && json.root.length === 66;
}

export function checkReceipts(list: unknown, receiptsRoot: Uint8Array): StoredReceipt[] {
  try {
    return checked(list, 'receipts', receiptsRoot, parseReceipt);
  } catch (error) {
    const isMismatch = hasCode(error, 'INVALID_PROOF') && error.details.reason === 'ROOT_MISMATCH';
    if (!isMismatch || !listField(list, 'receipts').some(hasBothOutcomes)) throw error;
    // A node may add a status to receipts from before Byzantium, whose trie holds the root.
    return checked(list, 'receipts', receiptsRoot, (json) =>
      parseReceipt(hasBothOutcomes(json) ? { ...json, status: null } : json),
    );
  }
}
