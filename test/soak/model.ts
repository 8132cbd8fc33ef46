/** What each chain holds: a function of the key's number and the version, so the model keeps no state. */
import { encode } from 'cborg';
import { scramble } from './random.js';

export const SYSTEMS = ['oasis', 'cosmos', 'ethereum', 'keybase', 'iden3'] as const;
export type SystemName = (typeof SYSTEMS)[number];

export const KEYS = 1024;
export const ALL_KEYS = Array.from({ length: KEYS }, (_, i) => i);
/** Each key changes once in so many versions. */
const PERIOD = 128;

/** A quarter of the keys are absent at any time. */
export function amountAt(i: number, version: number) {
  const amount = scramble(i + KEYS * Math.floor((version + i) / PERIOD));
  return amount % 4 ? BigInt(amount) : null;
}

/** Even nonces are revoked from the start, and one odd nonce in each version. */
export const isRevokedAt = (nonce: number, version: number) => nonce % 2 === 0 || nonce < 2 * version;

export const hex = (bytes: Uint8Array | string) => Buffer.from(bytes).toString('hex');
const digits = (n: number | bigint, bytes: number) => n.toString(16).padStart(2 * bytes, '0');

/** Hex that sorts as `i` does. */
export const idOf = (i: number, bytes: number) => digits(i * 61, 2) + digits(scramble(i), bytes - 2);

/** Four coins to a Cosmos address. */
export const ownerOf = (i: number) => idOf(i >> 2, 20);
export const denomOf = (i: number) => `coin${i & 3}`;

/** Keys and values as hex. Those of Oasis are staking accounts, and those of Cosmos are bank balances. */
export const LAYOUTS = {
  oasis: {
    key: (i: number) => `5000${idOf(i, 20)}`,
    value: (amount: bigint) => hex(encode({ general: { balance: Buffer.from(digits(amount, 4), 'hex') } })),
  },
  cosmos: {
    key: (i: number) => `0214${ownerOf(i)}${hex(denomOf(i))}`,
    value: (amount: bigint) => hex(String(amount)),
  },
  keybase: { key: (i: number) => idOf(i, 16), value: (amount: bigint) => digits(amount, 4) },
};

export type Layout = (typeof LAYOUTS)['oasis'];

export function valueAt(layout: Layout, i: number, version: number) {
  const amount = amountAt(i, version);
  return amount === null ? null : layout.value(amount);
}

/** On Ethereum every fourth key is an account, and the others are slots of this contract. */
export const TOKEN = `0x${'ff'.repeat(20)}`;
export const isAccount = (i: number) => i % 4 === 0;
export const addressOf = (i: number) => `0x${idOf(i, 20)}`;

export interface Head {
  root: Uint8Array | bigint;
  height: bigint;
}

const KEPT_HEADS = 64;
const rootText = ({ root }: Head) => (typeof root === 'bigint' ? String(root) : hex(root));

/** The heads that a chain has had of late, and the version of each. */
export class Timeline {
  readonly #heads: (Head & { version: number })[] = [];

  get newest() {
    return this.#heads.at(-1)!;
  }

  add(head: Head, version: number) {
    if (this.#heads.push({ ...head, version }) > KEPT_HEADS) this.#heads.shift();
  }

  /** Throws for a head that the chain never had. Blocks between two versions hold the earlier one. */
  versionOf(head: Head) {
    const from = this.#heads.findLast(({ height }) => height <= head.height)?.height;
    const found = this.#heads.find((own) => own.height === from && rootText(own) === rootText(head));
    if (found && head.height <= this.newest.height) return found.version;
    throw new Error(`The chain had no root ${rootText(head)} at height ${head.height}.`);
  }
}
