import type { BytesLike, IntegerLike } from '../../common/input.js';
import type { Devnet, DevnetHead } from '../network.js';

/** A field that is left out keeps its value, which starts at zero or empty. */
export interface EthereumDevnetAccount {
  readonly balance?: IntegerLike;
  readonly nonce?: IntegerLike;
  readonly code?: BytesLike;
  /** `[slot, value]` pairs. A value of zero clears its slot. */
  readonly storage?: Iterable<readonly [IntegerLike | Uint8Array, IntegerLike | Uint8Array]>;
}

export interface EthereumCommit {
  /** Changes by address. `null` deletes the account. */
  readonly accounts?: Readonly<Record<string, EthereumDevnetAccount | null>>;
}

export interface EthereumDevnetOptions extends EthereumCommit {
  /** 1337 by default. */
  readonly chainId?: IntegerLike;
  /** The proof window: how many of the newest blocks keep their state. All by default. */
  readonly keepVersions?: number;
  /** Adds an empty block at this interval. */
  readonly blockTimeMs?: number;
  /** The clock that stamps blocks, in milliseconds. */
  readonly now?: () => number;
}

export interface EthereumDevnetHead extends DevnetHead {
  /** The block's hash. `root` is its state root. */
  readonly hash: Uint8Array;
}

export interface EthereumDevnet extends Devnet {
  readonly chainId: bigint;
  head(): EthereumDevnetHead;
  /** Adds a block. */
  commit(changes?: EthereumCommit): EthereumDevnetHead;
  /** Replaces the newest `depth` blocks with as many others, the first of which holds `changes`. */
  reorg(depth: number, changes?: EthereumCommit): EthereumDevnetHead;
}
