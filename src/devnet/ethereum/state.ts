/** Accounts and their tries. A state never changes: a commit makes a new one. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import { NO_BYTES, toHex } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { copyBytes, describe, requireObject, toBytes, toUnsigned } from '../../common/input.js';
import { encodeRlp } from '../../systems/ethereum/rlp.js';
import { buildTrie, type Trie } from '../../systems/ethereum/trie-root.js';
import type { EthereumCommit, EthereumDevnetAccount } from './types.js';

export interface Account {
  readonly balance: bigint;
  readonly nonce: bigint;
  readonly code: Uint8Array;
  readonly storage: ReadonlyMap<bigint, bigint>;
  readonly trie: Trie;
}

export interface State {
  /** By address, in hex without a prefix. */
  readonly accounts: ReadonlyMap<string, Account>;
  readonly trie: Trie;
}

export function integerBytes(value: bigint): Uint8Array {
  const digits = value.toString(16);
  return value === 0n ? NO_BYTES : hexToBytes(digits.length % 2 ? `0${digits}` : digits);
}

export function slotPath(slot: bigint): Uint8Array {
  return keccak_256(hexToBytes(slot.toString(16).padStart(64, '0')));
}

export function accountPath(address: string): Uint8Array {
  return keccak_256(hexToBytes(address));
}

function toWord(value: unknown, name: string): bigint {
  return toUnsigned(value instanceof Uint8Array ? BigInt(`0x0${toHex(value)}`) : value, name, 256);
}

function changeStorage(
  before: Account | undefined,
  pairs: EthereumDevnetAccount['storage'],
): Map<bigint, bigint> {
  const storage = new Map(before?.storage);
  if (pairs === undefined) return storage;
  if (typeof pairs !== 'object' || !pairs?.[Symbol.iterator]) {
    throw invalidInput(`storage must be a list or Map of [slot, value] pairs, not ${describe(pairs)}.`);
  }
  for (const pair of pairs) {
    if (!Array.isArray(pair))
      throw invalidInput(`storage holds ${describe(pair)}, not a [slot, value] pair.`);
    const [slot, value] = [toWord(pair[0], 'A slot'), toWord(pair[1], "A slot's value")];
    if (value === 0n) storage.delete(slot);
    else storage.set(slot, value);
  }
  return storage;
}

function changeAccount(before: Account | undefined, change: EthereumDevnetAccount): Account {
  requireObject(change, 'An account');
  const storage = changeStorage(before, change.storage);
  return {
    balance: toUnsigned(change.balance ?? before?.balance ?? 0n, 'balance', 256),
    nonce: toUnsigned(change.nonce ?? before?.nonce ?? 0n, 'nonce'),
    code: copyBytes(change.code ?? before?.code ?? NO_BYTES, 'code'),
    storage,
    trie: buildTrie(Array.from(storage, ([slot, value]) => [slotPath(slot), encodeRlp(integerBytes(value))])),
  };
}

function encodeAccount({ nonce, balance, trie, code }: Account): Uint8Array {
  return encodeRlp([integerBytes(nonce), integerBytes(balance), trie.root, keccak_256(code)]);
}

export function changeState(before: State | undefined, changes: EthereumCommit['accounts'] = {}): State {
  requireObject(changes, 'accounts');
  if (Symbol.iterator in changes) throw invalidInput('accounts must be a plain object, keyed by address.');
  if (before && Object.keys(changes).length === 0) return before;
  const accounts = new Map(before?.accounts);
  for (const [text, change] of Object.entries(changes)) {
    const address = toHex(toBytes(text, 'An address', 20));
    if (change === null) accounts.delete(address);
    else accounts.set(address, changeAccount(accounts.get(address), change));
  }
  const trie = buildTrie(
    Array.from(accounts, ([address, account]) => [accountPath(address), encodeAccount(account)]),
  );
  return { accounts, trie };
}
