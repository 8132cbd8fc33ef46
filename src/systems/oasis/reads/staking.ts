/** Consensus accounts and what they have staked. Amounts are in base units: 10^9 to a ROSE. */
import type { Proven, ReadOptions } from '../../../client/reader.js';
import { ADDRESS_LENGTH, type AddressLike, formatAddress, parseAddress } from '../address.js';
import { ACCOUNT, DEBONDING_BY_DELEGATOR, DELEGATION_BY_DELEGATOR, keyOf } from './keys.js';
import { type Fields, asBytes, asFields, asInteger, asQuantity, decodeValue } from './values.js';
import { type OasisReader, type View, readTree } from './view.js';

export interface SharePool {
  balance: bigint;
  totalShares: bigint;
}

export interface Account {
  /** As `oasis1…`, whichever form was asked for. */
  address: string;
  /** What it can spend, without what it has staked. */
  balance: bigint;
  nonce: bigint;
  /** What others may withdraw from it. */
  allowances: { beneficiary: string; amount: bigint }[];
  /** What is delegated to it. */
  escrow: { active: SharePool; debonding: SharePool };
}

export interface Delegation {
  /** The account that holds the stake, usually a validator's. */
  to: string;
  shares: bigint;
  /** What the shares are worth at this head, rounded down. */
  amount: bigint;
}

export interface DebondingDelegation extends Delegation {
  /** The epoch at which it becomes spendable. */
  endEpoch: bigint;
}

function asPool(value: unknown): SharePool {
  const pool = asFields(value);
  return { balance: asQuantity(pool.get('balance')), totalShares: asQuantity(pool.get('total_shares')) };
}

export function decodeAccount(address: Uint8Array, stored: Uint8Array | null | undefined): Account {
  const account = asFields(decodeValue(stored));
  const general = asFields(account.get('general'));
  const escrow = asFields(account.get('escrow'));
  return {
    address: formatAddress(address),
    balance: asQuantity(general.get('balance')),
    nonce: asInteger(general.get('nonce')),
    allowances: Array.from(asFields(general.get('allowances')), ([beneficiary, amount]) => ({
      beneficiary: formatAddress(asBytes(beneficiary, ADDRESS_LENGTH)),
      amount: asQuantity(amount),
    })),
    escrow: { active: asPool(escrow.get('active')), debonding: asPool(escrow.get('debonding')) },
  };
}

/** Every delegation under `prefix`, priced by its escrow account's pool. */
async function delegationsUnder(
  view: View,
  prefix: Uint8Array,
  pool: keyof Account['escrow'],
): Promise<[Delegation, Fields][]> {
  const entries = await view.entries({ prefix });
  const escrows = entries.map(({ key }) =>
    asBytes(key.subarray(prefix.length, prefix.length + ADDRESS_LENGTH), ADDRESS_LENGTH),
  );
  const accounts = await view.values(escrows.map((escrow) => keyOf(ACCOUNT, escrow)));
  return entries.map(({ value }, i) => {
    const { address, escrow } = decodeAccount(escrows[i]!, accounts[i]);
    const { balance, totalShares } = escrow[pool];
    const fields = asFields(decodeValue(value));
    const shares = asQuantity(fields.get('shares'));
    return [{ to: address, shares, amount: totalShares && (shares * balance) / totalShares }, fields];
  });
}

/**
 * A consensus account. One that is proven absent is all zeros, as it is to the chain.
 *
 * @example const { value, head } = await getAccount(client, 'oasis1qryqqccycvckcxp453tflalujvlf78xymcdqw4vz');
 */
export async function getAccount(
  client: OasisReader,
  address: AddressLike,
  options?: ReadOptions,
): Promise<Proven<Account>> {
  const owner = parseAddress(address);
  return readTree(client, 'consensus', 'getAccount', options, async (view) => {
    const [stored] = await view.values([keyOf(ACCOUNT, owner)]);
    return decodeAccount(owner, stored);
  });
}

/** All that an account has delegated, with none left out. */
export async function getDelegations(
  client: OasisReader,
  address: AddressLike,
  options?: ReadOptions,
): Promise<Proven<Delegation[]>> {
  const prefix = keyOf(DELEGATION_BY_DELEGATOR, parseAddress(address));
  return readTree(client, 'consensus', 'getDelegations', options, async (view) =>
    (await delegationsUnder(view, prefix, 'active')).map(([delegation]) => delegation),
  );
}

/** All that an account is taking back, with none left out. */
export async function getDebondingDelegations(
  client: OasisReader,
  address: AddressLike,
  options?: ReadOptions,
): Promise<Proven<DebondingDelegation[]>> {
  const prefix = keyOf(DEBONDING_BY_DELEGATOR, parseAddress(address));
  return readTree(client, 'consensus', 'getDebondingDelegations', options, async (view) =>
    (await delegationsUnder(view, prefix, 'debonding')).map(([delegation, fields]) => ({
      ...delegation,
      endEpoch: asInteger(fields.get('debond_end')),
    })),
  );
}
