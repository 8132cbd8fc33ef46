/** The state of the bank and auth modules, while a block changes it. */
import { concat, NO_BYTES, utf8 } from '../../common/bytes.js';
import { ProtoMessage } from '../../common/protobuf-reader.js';
import { bytesField, messageField, textField, varintField } from '../../common/protobuf-writer.js';
import { lengthPrefixed } from './ics23.js';
import { addressText, encodeAny } from './identities.js';
import type { Multistore } from './multistore.js';

/** Each is named after the first SDK version that has it. */
export const BANK_LAYOUTS = ['0.40', '0.43', '0.46'] as const;

export interface AppConfig {
  readonly bankLayout: (typeof BANK_LAYOUTS)[number];
  readonly prefix: string;
}

export interface Account {
  readonly number: bigint;
  readonly sequence: bigint;
  readonly publicKey: Uint8Array;
}

const SUPPLY = 0;
const BALANCE = 2;
const DENOM_INDEX = 3;
const ACCOUNT = 1;
const NEXT_ACCOUNT_NUMBER = 2;

const keyOf = (prefix: number, ...parts: Uint8Array[]): Uint8Array => concat(Uint8Array.of(prefix), ...parts);
const amountOf = (value: Uint8Array | null): bigint => BigInt(new TextDecoder().decode(value ?? NO_BYTES));

export const encodeCoin = (denom: string, amount: bigint): Uint8Array =>
  concat(textField(1, denom), textField(2, String(amount)));

export class Ledger {
  state: Multistore;
  readonly #config: AppConfig;
  readonly #version: bigint;

  constructor(config: AppConfig, state: Multistore, version: bigint) {
    this.state = state;
    this.#config = config;
    this.#version = version;
  }

  account(address: Uint8Array): Account | undefined {
    const value = this.state.get('acc', keyOf(ACCOUNT, address));
    if (!value) return undefined;
    const account = new ProtoMessage(value).message(2);
    return { publicKey: account.bytes(2), number: account.uint(3), sequence: account.uint(4) };
  }

  setAccount(address: Uint8Array, { publicKey, number, sequence }: Account): void {
    const value = encodeAny(
      '/cosmos.auth.v1beta1.BaseAccount',
      textField(1, addressText(this.#config.prefix, address)),
      bytesField(2, publicKey),
      varintField(3, number),
      varintField(4, sequence),
    );
    this.#set('acc', keyOf(ACCOUNT, address), value);
  }

  /** Gives the address the next account number, unless it has one. */
  open(address: Uint8Array): void {
    if (this.account(address)) return;
    const counter = new Uint8Array(this.state.get('acc', keyOf(NEXT_ACCOUNT_NUMBER)) ?? new Uint8Array(8));
    const view = new DataView(counter.buffer);
    const number = view.getBigUint64(0);
    view.setBigUint64(0, number + 1n);
    this.#set('acc', keyOf(NEXT_ACCOUNT_NUMBER), counter);
    this.setAccount(address, { number, sequence: 0n, publicKey: NO_BYTES });
  }

  balance(address: Uint8Array, denom: string): bigint {
    const value = this.state.get('bank', this.#balanceKey(address, denom));
    return amountOf(value && this.#config.bankLayout !== '0.46' ? new ProtoMessage(value).bytes(2) : value);
  }

  adjust(address: Uint8Array, denom: string, by: bigint): void {
    const { bankLayout } = this.#config;
    const amount = this.balance(address, denom) + by;
    const value = bankLayout === '0.46' ? utf8(String(amount)) : encodeCoin(denom, amount);
    this.#set('bank', this.#balanceKey(address, denom), amount || bankLayout === '0.40' ? value : null);
    if (bankLayout !== '0.46') return;
    this.#set(
      'bank',
      keyOf(DENOM_INDEX, utf8(`${denom}\0`), lengthPrefixed(address)),
      amount ? NO_BYTES : null,
    );
  }

  setSupply(supply: ReadonlyMap<string, bigint>): void {
    const coins = [...supply].filter(([, amount]) => amount).sort(([a], [b]) => (a < b ? -1 : 1));
    if (this.#config.bankLayout === '0.40') {
      const total = coins.map(([denom, amount]) => messageField(1, encodeCoin(denom, amount)));
      this.#set('bank', keyOf(SUPPLY), encodeAny('/cosmos.bank.v1beta1.Supply', ...total));
    } else {
      for (const [denom, amount] of coins)
        this.#set('bank', keyOf(SUPPLY, utf8(denom)), utf8(String(amount)));
    }
  }

  #balanceKey(address: Uint8Array, denom: string): Uint8Array {
    if (this.#config.bankLayout === '0.40') return concat(utf8('balances'), address, utf8(denom));
    return keyOf(BALANCE, lengthPrefixed(address), utf8(denom));
  }

  #set(store: string, key: Uint8Array, value: Uint8Array | null): void {
    this.state = this.state.apply(store, [[key, value]], this.#version);
  }
}
