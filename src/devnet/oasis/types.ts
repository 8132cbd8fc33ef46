import type { BytesLike, IntegerLike } from '../../common/input.js';
import type { Changes, Entries } from '../changes.js';
import type { Devnet, DevnetEndpoint, DevnetHead } from '../network.js';
import type { OasisDevnetAccount } from './accounts.js';
import type { OasisDevnetTransaction } from './runtime-io.js';

export interface OasisDevnetOptions {
  /**
   * Accounts by name or address, or `true` for alice, bob and carol. With this option the consensus state
   * also records the runtime's rounds. Without it, the state holds only what you put there.
   */
  accounts?: true | Record<string, OasisDevnetAccount>;
  /** How many validators sign each block, with equal power. 4 by default. */
  validators?: number;
  /** The initial consensus state. */
  state?: Entries;
  /** The initial state of the one runtime. */
  runtimeState?: Entries;
  /** If set, an empty block follows every so many milliseconds. */
  blockTimeMs?: number;
  /** How many of the newest versions to keep; older ones answer as pruned. All by default. */
  keepVersions?: number;
  /** The clock that stamps blocks, in milliseconds. */
  now?: () => number;
}

export interface OasisCommit {
  state?: Changes;
  runtimeState?: Changes;
  /** The round's IO tree, which starts empty. */
  runtimeIo?: Changes;
  /** The round's batch, in order. */
  runtimeTransactions?: readonly OasisDevnetTransaction[];
  /** The round's own tags, which belong to no transaction. */
  runtimeTags?: Entries;
  /** How many queued messages the round consumes. */
  messages?: number;
  /** Raw consensus transactions for the block at `head().height + 1`. They are not executed. */
  transactions?: readonly BytesLike[];
}

export interface OasisDevnetReceipt {
  /** The block that holds the transaction. */
  readonly height: bigint;
  readonly transaction: Uint8Array;
  readonly hash: Uint8Array;
}

export interface OasisDevnet extends Devnet {
  readonly chainContext: string;
  readonly runtimeId: Uint8Array;
  /** The newest consensus state that a light block commits. `height` is its version. */
  head(): DevnetHead;
  /** The runtime's newest state. `height` is its round. */
  runtimeHead(): DevnetHead & { readonly ioRoot: Uint8Array };
  /** Adds a block, with one runtime round, and returns the new `head()`. */
  commit(changes?: OasisCommit): DevnetHead;
  /** The newest header, for `cometbft` to start from. */
  checkpoint(): { height: bigint; hash: Uint8Array };
  /** The `oasis1` address of a name, or of another form of address. */
  address(who: string): string;
  /** Adds a block with a signed transfer, then the block that commits its effect. `from` is a name. */
  transfer(transfer: { from: string; to: string; amount: IntegerLike }): OasisDevnetReceipt;
  /** Like `transfer`, for a message to the runtime. */
  queueMessage(message: {
    from: string;
    tag?: IntegerLike;
    fee?: IntegerLike;
    tokens?: IntegerLike;
    data?: BytesLike;
  }): OasisDevnetReceipt & { readonly id: bigint };
  /** Replaces the longest-serving validators, all by default: one block announces them, and they sign the next. */
  changeValidators(count?: number): DevnetHead;
  /** Raises the height by `blocks`, at a cost that does not grow with it. */
  skip(blocks: number): DevnetHead;
  /**
   * Adds a block, and from it on the validators sign two chains. Only the returned endpoint serves the second,
   * whose state has these changes: by default a forged common pool.
   */
  equivocate(changes?: { state?: Changes }): DevnetEndpoint;
}
