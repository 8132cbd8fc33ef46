/** Accounts, as the staking application and the runtime SDK store them. */
import { utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { type IntegerLike, requireArray, requireObject, toUnsigned } from '../../common/input.js';
import { ADDRESS_LENGTH, addressOf } from './identities.js';
import type { MkvsTree } from './tree.js';
import { amountOf, Draft, keyOf, omitEmpty, quantity } from './values.js';

/** Amounts are in base units. Other accounts are given by name or address. */
export interface OasisDevnetAccount {
  balance?: IntegerLike;
  nonce?: IntegerLike;
  /** Each share is worth two base units. */
  delegations?: readonly { to: string; shares: IntegerLike }[];
  /** Each share is worth one base unit. */
  debonding?: readonly { from: string; shares: IntegerLike; endEpoch: IntegerLike }[];
  runtimeBalance?: IntegerLike;
  runtimeNonce?: IntegerLike;
}

interface StoredAccount {
  general?: { balance?: Uint8Array; nonce?: number | bigint };
  escrow?: Partial<Record<Pool, { balance?: Uint8Array; total_shares?: Uint8Array }>>;
}

type Pool = 'active' | 'debonding';

export const COMMON_POOL = 0x52;
const ACCOUNT = 0x50;
const TOTAL_SUPPLY = 0x51;
const DELEGATION = 0x53;
const DEBONDING = 0x54;
const DEBONDING_QUEUE = 0x55;
const DELEGATION_BY_OWNER = 0x5a;
const RUNTIME_ACCOUNT = 1;
const RUNTIME_BALANCE = 2;
const RUNTIME_SUPPLY = 3;
/** A million tokens. */
const FORGED_GAIN = 10n ** 15n;
const SHARE_PRICE = { active: 2n, debonding: 1n };

export const SAMPLE_ACCOUNTS: Record<string, OasisDevnetAccount> = {
  alice: {
    balance: 1_000_000_000_000n,
    delegations: [
      { to: 'bob', shares: 100_000_000_000n },
      { to: 'carol', shares: 25_000_000_000n },
    ],
    debonding: [{ from: 'bob', shares: 30_000_000_000n, endEpoch: 336 }],
    runtimeBalance: 25_000_000_000_000_000_000n,
    runtimeNonce: 3,
  },
  bob: {
    balance: 250_000_000_000n,
    delegations: [{ to: 'bob', shares: 400_000_000_000n }],
    runtimeBalance: 2_000_000_000_000_000_000n,
  },
  carol: { balance: 40_000_000_000n },
};

export function toAmount(value: unknown, name: string): bigint {
  return toUnsigned(value ?? 0, name, 128);
}

/** Adds to a balance and a nonce, and returns the nonce as it was. */
export function adjust(state: Draft, address: Uint8Array, amount: bigint, uses: bigint = 0n): bigint {
  const key = keyOf(ACCOUNT, address);
  const account = state.get<StoredAccount>(key);
  const balance = amountOf(account?.general?.balance);
  const nonce = BigInt(account?.general?.nonce ?? 0);
  if (balance + amount < 0n) throw invalidInput(`The sender has ${balance}, which is less than ${-amount}.`);
  state.set(
    key,
    omitEmpty({ ...account, general: { balance: quantity(balance + amount), nonce: nonce + uses } }),
  );
  return nonce;
}

/** The record at `key` with a balance that is far too high, or nothing if `key` holds no account. */
export function inflatedAccount(tree: MkvsTree, key: Uint8Array): Uint8Array | undefined {
  if (key.length !== 1 + ADDRESS_LENGTH || key[0] !== ACCOUNT) return undefined;
  const state = new Draft(tree);
  try {
    adjust(state, key.subarray(1), FORGED_GAIN);
  } catch {
    // `commit` can put any bytes under an account's key.
    return undefined;
  }
  return state.changes[0]![1]!;
}

/** Issues a pool's shares to the holding at `key`, and returns how many that now has. */
function issue(state: Draft, escrow: Uint8Array, pool: Pool, key: Uint8Array, count: unknown): Uint8Array {
  const shares = toAmount(count, 'shares');
  if (!shares) throw invalidInput('shares must be at least 1.');
  const account = state.get<StoredAccount>(keyOf(ACCOUNT, escrow));
  const total = amountOf(account?.escrow?.[pool]?.total_shares) + shares;
  const grown = { balance: quantity(total * SHARE_PRICE[pool]), total_shares: quantity(total) };
  state.set(keyOf(ACCOUNT, escrow), { ...account, escrow: { ...account?.escrow, [pool]: grown } });
  state.addQuantity(keyOf(TOTAL_SUPPLY), shares * SHARE_PRICE[pool]);
  return quantity(amountOf(state.get<{ shares: Uint8Array }>(key)?.shares) + shares);
}

export function openAccount(
  state: Draft,
  runtime: Draft,
  owner: Uint8Array,
  account: OasisDevnetAccount,
): void {
  requireObject(account, 'An account');
  const { delegations = [], debonding = [] } = account;
  requireArray(delegations, 'delegations');
  requireArray(debonding, 'debonding');
  const balance = toAmount(account.balance, 'balance');
  adjust(state, owner, balance, toUnsigned(account.nonce ?? 0, 'nonce'));
  state.addQuantity(keyOf(TOTAL_SUPPLY), balance);

  for (const delegation of delegations) {
    requireObject(delegation, 'A delegation');
    const escrow = addressOf(delegation.to);
    const key = keyOf(DELEGATION, escrow, owner);
    const shares = issue(state, escrow, 'active', key, delegation.shares);
    state.set(key, { shares });
    state.set(keyOf(DELEGATION_BY_OWNER, owner, escrow), { shares });
  }
  for (const delegation of debonding) {
    requireObject(delegation, 'A debonding delegation');
    const escrow = addressOf(delegation.from);
    const epoch = toUnsigned(delegation.endEpoch, 'endEpoch');
    const key = keyOf(DEBONDING, owner, escrow, epoch);
    state.set(key, { shares: issue(state, escrow, 'debonding', key, delegation.shares), debond_end: epoch });
    state.changes.push([keyOf(DEBONDING_QUEUE, epoch, owner, escrow), new Uint8Array(0)]);
  }

  const module = utf8('accounts');
  const funds = toAmount(account.runtimeBalance, 'runtimeBalance');
  const nonce = toUnsigned(account.runtimeNonce ?? 0, 'runtimeNonce');
  if (nonce) runtime.set(keyOf(module, RUNTIME_ACCOUNT, owner), { nonce });
  if (!funds) return;
  runtime.addQuantity(keyOf(module, RUNTIME_BALANCE, owner), funds);
  runtime.addQuantity(keyOf(module, RUNTIME_SUPPLY), funds);
}
