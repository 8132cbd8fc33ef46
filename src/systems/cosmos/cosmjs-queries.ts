/** The SDK's gRPC queries that can be answered from proven state, in their own protobuf. */
import type { Proven } from '../../client/reader.js';
import { concat } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import type { ProtoMessage } from '../../common/protobuf-reader.js';
import { messageField, textField, varintField } from '../../common/protobuf-writer.js';
import { getAccountRecord } from './reads/account.js';
import { type Coin, getAllBalances, getBalance } from './reads/bank.js';
import type { CosmosReader } from './reads/view.js';

/** `null` is a proven absence. */
type Query = (reader: CosmosReader, request: ProtoMessage) => Promise<Proven<Uint8Array | null>>;

const coinField = ({ denom, amount }: Coin): Uint8Array =>
  messageField(1, textField(1, denom), textField(2, String(amount)));

const balance: Query = async (reader, request) => {
  const denom = request.text(2);
  const { value: amount, head } = await getBalance(reader, request.text(1), denom);
  return { value: coinField({ denom, amount }), head };
};

const allBalances: Query = async (reader, request) => {
  const page = request.message(2);
  if (page.bytes(1).length || page.uint(2) || page.uint(5) || request.uint(3)) {
    throw new MerklightError(
      'UNSUPPORTED',
      'All balances come as one page, in order, under their stored names.',
    );
  }
  const { value: coins, head } = await getAllBalances(reader, request.text(1));
  return { value: concat(...coins.map(coinField), messageField(2, varintField(2, coins.length))), head };
};

const account: Query = async (reader, request) => {
  const { value, head } = await getAccountRecord(reader, request.text(1));
  return { value: value && messageField(1, value), head };
};

export function provenQuery(path: string): Query | undefined {
  if (path === '/cosmos.bank.v1beta1.Query/Balance') return balance;
  if (path === '/cosmos.bank.v1beta1.Query/AllBalances') return allBalances;
  return path === '/cosmos.auth.v1beta1.Query/Account' ? account : undefined;
}
