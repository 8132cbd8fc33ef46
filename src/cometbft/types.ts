export interface BlockId {
  readonly hash: Uint8Array;
  readonly parts: { readonly total: number; readonly hash: Uint8Array };
}

export interface Header {
  readonly version: { readonly block: bigint; readonly app: bigint };
  readonly chainId: string;
  readonly height: bigint;
  /** Nanoseconds since 1970. */
  readonly time: bigint;
  readonly lastBlockId: BlockId;
  readonly lastCommitHash: Uint8Array;
  readonly dataHash: Uint8Array;
  readonly validatorsHash: Uint8Array;
  readonly nextValidatorsHash: Uint8Array;
  readonly consensusHash: Uint8Array;
  /** The state after the block before this one. */
  readonly appHash: Uint8Array;
  readonly lastResultsHash: Uint8Array;
  readonly evidenceHash: Uint8Array;
  readonly proposerAddress: Uint8Array;
}

export const VOTE_ABSENT = 1;
export const VOTE_FOR_BLOCK = 2;
export const VOTE_FOR_NIL = 3;

export interface Vote {
  readonly flag: number;
  /** Neither hashed nor signed: a vote belongs to the validator at its position. */
  readonly address: Uint8Array;
  /** Nanoseconds since 1970, by the voter's own clock. */
  readonly time: bigint;
  readonly signature: Uint8Array;
}

export interface Commit {
  readonly height: bigint;
  readonly round: number;
  readonly blockId: BlockId;
  /** One for each validator, in the set's order. */
  readonly votes: readonly Vote[];
}

export interface Validator {
  /** As in CometBFT's `PublicKey` message: `ed25519`, `secp256k1` and so on. */
  readonly keyType: string;
  readonly key: Uint8Array;
  readonly power: bigint;
}

export interface LightBlock {
  readonly header: Header;
  readonly commit: Commit;
  readonly validators: readonly Validator[];
}

/** How a chain's Ed25519 departs from ZIP-215 over the plain sign bytes. */
export interface SigningRule {
  /** What is signed is the SHA-512/256 of this text and the sign bytes. */
  readonly context?: string;
  /** Refuses a key, or a signature's R, that is a point of small order. */
  readonly refusesSmallOrder: boolean;
}

/** CometBFT's own bound on the votes of a commit. */
export const MAX_VALIDATORS = 10_000;
