import type { Proven, ReadOptions } from '../../../client/reader.js';
import { concat, equalBytes } from '../../../common/bytes.js';
import { plainText } from '../../../common/errors.js';
import type { BytesLike } from '../../../common/input.js';
import { ProtoMessage } from '../../../common/protobuf-reader.js';
import type { Entry } from '../../../common/range.js';
import { addressBytes } from './address.js';
import { type Coin, decodeCoin } from './bank.js';
import { type CosmosReader, readStore, tryDecode, unknownLayout } from './view.js';

export interface Account {
  /** Such as `/cosmos.auth.v1beta1.BaseAccount`. */
  typeUrl: string;
  address: string;
  accountNumber: bigint;
  sequence: bigint;
  /** A protobuf `Any`, or `null` until the account has signed. */
  publicKey: { typeUrl: string; value: Uint8Array } | null;
  /** Of a module account. */
  moduleName?: string;
  /** Of a vesting account. `endTime` is in seconds since 1970. */
  vesting?: { original: Coin[]; delegatedFree: Coin[]; delegatedVesting: Coin[]; endTime: bigint };
}

const ACCOUNTS = 1;

/** How deep in field 1 a type holds its `BaseAccount`. */
function depthOf(typeUrl: string): number | undefined {
  if (typeUrl === '/cosmos.auth.v1beta1.BaseAccount') return 0;
  if (/\.(Module|BaseVesting|Eth|Interchain)Account$/.test(typeUrl)) return 1;
  return /\.((Continuous|Delayed|Periodic|Clawback)Vesting|PermanentLocked)Account$/.test(typeUrl)
    ? 2
    : undefined;
}

function decodeVesting(vesting: ProtoMessage): Account['vesting'] {
  const coins = (field: number): Coin[] => vesting.repeated(field).map(decodeCoin);
  return { original: coins(2), delegatedFree: coins(3), delegatedVesting: coins(4), endTime: vesting.int(5) };
}

/** `undefined` unless it is a known type that names `owner`. */
export function accountOf(owner: Uint8Array, record: Uint8Array): Account | undefined {
  return tryDecode(() => {
    const any = new ProtoMessage(record);
    const typeUrl = any.text(1);
    const depth = depthOf(typeUrl);
    if (depth === undefined) return undefined;
    let [outer, base] = [any, any.message(2)];
    for (let level = 0; level < depth; level++) [outer, base] = [base, base.message(1)];
    if (!equalBytes(addressBytes(base.text(1)), owner)) return undefined;
    const key = base.message(2);
    return {
      typeUrl,
      address: base.text(1),
      accountNumber: base.uint(3),
      sequence: base.uint(4),
      publicKey: key.has(1) ? { typeUrl: key.text(1), value: key.bytes(2) } : null,
      ...(typeUrl.endsWith('.ModuleAccount') && { moduleName: outer.text(2) }),
      ...(/(Vesting|Locked)Account$/.test(typeUrl) && { vesting: decodeVesting(outer) }),
    };
  });
}

const typeUrlOf = (record: Uint8Array): string => tryDecode(() => new ProtoMessage(record).text(1)) ?? '';

function isAccount(entry: Entry | undefined): boolean {
  if (entry?.key[0] !== ACCOUNTS) return false;
  return Boolean(accountOf(entry.key.subarray(1), entry.value));
}

/** The stored `Any`, of whatever type. An absence counts only where another account is proven to be keyed this way. */
export async function getAccountRecord(
  client: CosmosReader,
  address: BytesLike,
  options?: ReadOptions,
): Promise<Proven<Uint8Array | null>> {
  const prefix = Uint8Array.of(ACCOUNTS);
  const key = concat(prefix, addressBytes(address));
  return readStore(client, 'acc', options, async (view) => {
    const { value, left, right } = await view.lookUp(key);
    if (value || isAccount(left) || isAccount(right)) return value;
    if ((await view.entries(prefix, 4)).some(isAccount)) return null;
    throw unknownLayout('accounts');
  });
}

/** An account's number and sequence, or `null` if it is proven not to exist. */
export async function getAccount(
  client: CosmosReader,
  address: BytesLike,
  options?: ReadOptions,
): Promise<Proven<Account | null>> {
  const owner = addressBytes(address);
  const { value: record, head } = await getAccountRecord(
    client,
    typeof address === 'string' ? address : owner,
    options,
  );
  const value = record && accountOf(owner, record);
  if (value === undefined) throw unknownLayout(`an account of type "${plainText(typeUrlOf(record!))}"`);
  return { value, head };
}
