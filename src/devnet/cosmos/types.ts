import type { Changes, Entries } from '../changes.js';
import type { Devnet, DevnetEndpoint, DevnetHead } from '../network.js';

type Amount = bigint | number | string;

export interface CosmosDevnetOptions {
  /** Amounts by account, then by denomination. An account is a name or a bech32 address. */
  balances?: Record<string, Record<string, Amount>>;
  /** Further `[key, value]` pairs, by store. */
  state?: Record<string, Entries>;
  /** The first SDK version with these bank keys and values; `'0.46'` by default. */
  bankLayout?: '0.40' | '0.43' | '0.46';
  chainId?: string;
  /** What addresses begin with; `cosmos` by default. */
  prefix?: string;
  /** How many sign each block; 4 by default. */
  validators?: number;
  /** Adds an empty block at this interval. */
  blockTimeMs?: number;
  /** Keeps this many provable states and their blocks; all by default. */
  keepVersions?: number;
  /** The clock that stamps blocks, in milliseconds. */
  now?: () => number;
}

export interface CosmosCommit {
  /** By store. A `null` value deletes its key. */
  state?: Record<string, Changes>;
  /** Raw transactions. Any that is not one bank transfer fails with code 2. */
  transactions?: readonly (Uint8Array | string)[];
}

export interface CosmosDevnetReceipt {
  readonly height: bigint;
  readonly transaction: Uint8Array;
  readonly hash: Uint8Array;
  /** 0, or 5 if the sender had too little. */
  readonly code: number;
}

export interface CosmosDevnet extends Devnet {
  readonly chainId: string;
  /** The newest state that a header commits. That header is at `height + 1`. */
  head(): DevnetHead;
  /** The newest header, for `cometbft`. */
  checkpoint(): { height: bigint; hash: Uint8Array };
  address(who: string): string;
  /** Adds a block with the changes, then one that commits them. With no argument, adds one empty block. */
  commit(changes?: CosmosCommit): DevnetHead;
  /** The same for a signed transfer. `denom` is `uatom` by default. */
  transfer(transfer: { from: string; to: string; amount: Amount; denom?: string }): CosmosDevnetReceipt;
  /** Replaces the longest-serving validators, all by default, over two blocks. */
  changeValidators(count?: number): DevnetHead;
  /** Adds two blocks, and returns an endpoint that serves a second signed chain with these changes. */
  equivocate(changes?: Pick<CosmosCommit, 'state'>): DevnetEndpoint;
}
