/** The runtime SDK's `accounts` module. Amounts are in the runtime's own base units. */
import type { Proven, ReadOptions } from '../../../client/reader.js';
import { utf8 } from '../../../common/bytes.js';
import { invalidInput } from '../../../common/errors.js';
import { describe } from '../../../common/input.js';
import { type AddressLike, formatAddress, parseAddress } from '../address.js';
import { keyOf } from './keys.js';
import { asFields, asInteger, asQuantity, decodeValue } from './values.js';
import { type OasisReader, readTree } from './view.js';

const MODULE = 'accounts';
const ACCOUNTS = 1;
const BALANCES = 2;
const MAX_DENOMINATION_LENGTH = 32;

export interface RuntimeAccount {
  /** As `oasis1…`, whichever form was asked for. */
  address: string;
  /** In the native denomination. */
  balance: bigint;
  nonce: bigint;
}

function balanceKey(owner: Uint8Array, denomination: unknown = ''): Uint8Array {
  if (typeof denomination !== 'string' || utf8(denomination).length > MAX_DENOMINATION_LENGTH) {
    throw invalidInput(
      `denomination must be text of at most ${MAX_DENOMINATION_LENGTH} bytes, not ${describe(denomination)}.`,
    );
  }
  return keyOf(utf8(MODULE), BALANCES, owner, utf8(denomination));
}

/** An account's native balance and nonce in a runtime. One that is proven absent is all zeros. */
export async function getRuntimeAccount(
  runtime: OasisReader,
  address: AddressLike,
  options?: ReadOptions,
): Promise<Proven<RuntimeAccount>> {
  const owner = parseAddress(address);
  return readTree(runtime, 'state', 'getRuntimeAccount', options, async (view) => {
    const [account, balance] = await view.values([keyOf(utf8(MODULE), ACCOUNTS, owner), balanceKey(owner)]);
    return {
      address: formatAddress(owner),
      balance: asQuantity(decodeValue(balance)),
      nonce: asInteger(asFields(decodeValue(account)).get('nonce')),
    };
  });
}

/** A balance in one denomination. The default is the native one, whose name is empty. */
export async function getRuntimeBalance(
  runtime: OasisReader,
  address: AddressLike,
  options?: ReadOptions & { denomination?: string },
): Promise<Proven<bigint>> {
  const key = balanceKey(parseAddress(address), options?.denomination);
  return readTree(runtime, 'state', 'getRuntimeBalance', options, async (view) =>
    asQuantity(decodeValue((await view.values([key]))[0])),
  );
}
