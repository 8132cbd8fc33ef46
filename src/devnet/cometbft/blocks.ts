/** A CometBFT chain's blocks, for any application. Votes are signed only when someone asks for them. */
import { ed25519 } from '@noble/curves/ed25519.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { headerHash } from '../../cometbft/hashes.js';
import { merkleRoot } from '../../cometbft/merkle.js';
import { voteSignBytes } from '../../cometbft/sign-bytes.js';
import type { BlockId, Commit, Header, LightBlock, Vote } from '../../cometbft/types.js';
import { NO_BYTES, utf8 } from '../../common/bytes.js';
import type { SignerSet } from './validators.js';

export interface BlockContent {
  readonly appHash: Uint8Array;
  /** Of the parent's transactions; that of none by default. */
  readonly lastResultsHash?: Uint8Array;
  readonly transactions: readonly Uint8Array[];
  readonly validators: SignerSet;
  readonly nextValidators: SignerSet;
}

export interface ConsensusBlock extends BlockContent {
  readonly header: Header;
  readonly id: BlockId;
}

type Position = Pick<Header, 'chainId' | 'height' | 'time' | 'lastBlockId'>;

export const NANOS_PER_MS = 1_000_000n;
const BLOCK_PROTOCOL = 11n;
const FOR_BLOCK = 2;
/** Skipped blocks are linked in runs of this length, so that making one never takes more hashes. */
const LINKED_RUN = 64n;

const signed = /* @__PURE__ */ new WeakMap<ConsensusBlock, LightBlock>();

function blockId(hash: Uint8Array): BlockId {
  return { hash, parts: { total: 1, hash: sha256(hash) } };
}

function unknownParent(): BlockId {
  return blockId(sha256(utf8('a block that was never made')));
}

function makeBlock(position: Position, content: BlockContent): ConsensusBlock {
  const { appHash, transactions, validators, nextValidators } = content;
  const nothing = merkleRoot([]);
  const header: Header = {
    ...position,
    version: { block: BLOCK_PROTOCOL, app: 0n },
    // The true hash would need the parent's votes, and no light client reads it.
    lastCommitHash: nothing,
    dataHash: merkleRoot(transactions.map((transaction) => sha256(transaction))),
    validatorsHash: validators.hash,
    nextValidatorsHash: nextValidators.hash,
    consensusHash: nothing,
    appHash,
    lastResultsHash: content.lastResultsHash ?? nothing,
    evidenceHash: nothing,
    proposerAddress: validators.members[0]!.address,
  };
  return { appHash, transactions, validators, nextValidators, header, id: blockId(headerHash(header)) };
}

export function firstBlock(
  chainId: string,
  height: bigint,
  time: bigint,
  content: BlockContent,
): ConsensusBlock {
  return makeBlock({ chainId, height, time, lastBlockId: unknownParent() }, content);
}

/** The block after `parent`. It is later than its parent even if the clock stands still. */
export function nextBlock(parent: ConsensusBlock, now: bigint, content: BlockContent): ConsensusBlock {
  const { chainId, height, time } = parent.header;
  return makeBlock(
    { chainId, height: height + 1n, time: now > time ? now : time + 1n, lastBlockId: parent.id },
    content,
  );
}

/** One of the empty blocks, a nanosecond apart, that follow `base` up to the height `last`. */
export function skippedBlock(base: ConsensusBlock, last: bigint, height: bigint): ConsensusBlock {
  const { chainId, height: baseHeight, time } = base.header;
  const content = { ...base, transactions: [], validators: base.nextValidators };
  const start = last + 1n - ((last - height) / LINKED_RUN + 1n) * LINKED_RUN;
  let block = start > baseHeight + 1n ? firstBlock(chainId, start, time + start - baseHeight, content) : base;
  while (block.header.height < height) block = nextBlock(block, 0n, content);
  return block;
}

export function signBlock(
  block: ConsensusBlock,
  { prehash }: { prehash?(signBytes: Uint8Array): Uint8Array },
): LightBlock {
  const known = signed.get(block);
  if (known) return known;
  const { header, id, validators } = block;
  const unsigned: Commit = { height: header.height, round: 0, blockId: id, votes: [] };
  const votes = validators.members.map(({ address, secret }, i): Vote => {
    const vote = { flag: FOR_BLOCK, address, time: header.time + BigInt(i + 1), signature: NO_BYTES };
    const message = voteSignBytes(header.chainId, unsigned, vote);
    return { ...vote, signature: ed25519.sign(prehash ? prehash(message) : message, secret) };
  });
  const lightBlock = { header, commit: { ...unsigned, votes }, validators: validators.members };
  signed.set(block, lightBlock);
  return lightBlock;
}

/** The hashes that lead from one item to the root of an RFC 6962 tree, lowest first. */
export function auntsOf(items: Uint8Array[], index: number): Uint8Array[] {
  if (items.length < 2) return [];
  const split = 2 ** (31 - Math.clz32(items.length - 1));
  const [left, right] = [items.slice(0, split), items.slice(split)];
  if (index < split) return [...auntsOf(left, index), merkleRoot(right)];
  return [...auntsOf(right, index - split), merkleRoot(left)];
}
