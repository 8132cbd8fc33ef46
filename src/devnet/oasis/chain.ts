/** The devnet's history. Each block holds one consensus version and one round of the one runtime. */
import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { equalBytes, NO_BYTES, toHex, utf8 } from '../../common/bytes.js';
import type { Change } from '../changes.js';
import {
  type ConsensusBlock,
  firstBlock,
  NANOS_PER_MS,
  nextBlock,
  skippedBlock,
} from '../cometbft/blocks.js';
import type { SignerSet } from '../cometbft/validators.js';
import { roothashChanges, type RuntimeHeader } from './roothash.js';
import { MkvsTree } from './tree.js';

export type TreeName = 'state' | 'runtimeState' | 'runtimeIo';

export interface Block extends Readonly<Record<TreeName, MkvsTree>> {
  /** The consensus version. The block that commits it, `consensus`, has the next height. */
  readonly version: bigint;
  readonly round: bigint;
  readonly consensus: ConsensusBlock;
  readonly runtimeHeader: RuntimeHeader;
  /** What each tree was before it last changed. */
  readonly before: Readonly<Record<TreeName, MkvsTree>>;
}

export interface Step extends Partial<Record<TreeName, Change[]>> {
  /** Consensus transactions. Their effects belong in the next step, as a header holds the state before its block. */
  transactions?: Uint8Array[];
  /** The incoming messages that the round consumes. */
  messages?: unknown[];
  nextValidators?: SignerSet;
  /** How many empty blocks, with no round, come first. */
  skipped?: bigint;
}

export interface ChainSettings {
  readonly keep: number;
  readonly validators: SignerSet;
  /** Whether the consensus state records the runtime's rounds. */
  readonly commitsRuntime: boolean;
}

const CHAIN_ID_LENGTH = 50;
const NORMAL_HEADER = 1;
const TEST_RUNTIME_FLAG = 0x80;

export class Chain {
  readonly context = toHex(sha512_256(utf8('merklight devnet')));
  readonly runtimeId = new Uint8Array(32).fill(TEST_RUNTIME_FLAG, 0, 1).fill(1, 31);
  readonly #settings: ChainSettings;
  #blocks: Block[] = [];
  #genesis: RuntimeHeader | undefined;
  #outdated: Block | undefined;

  constructor(settings: ChainSettings) {
    this.#settings = settings;
  }

  get earliest(): Block {
    return this.#blocks[0]!;
  }

  get latest(): Block {
    return this.#blocks.at(-1)!;
  }

  /** The newest block whose state differs from the latest, or else the first block. It is never pruned. */
  get outdated(): Block {
    return this.#outdated!;
  }

  copy(): Chain {
    const copy = new Chain(this.#settings);
    copy.#blocks = [...this.#blocks];
    copy.#genesis = this.#genesis;
    copy.#outdated = this.#outdated;
    return copy;
  }

  atRound(round: bigint): Block | undefined {
    return this.#blocks[Number(round - this.earliest.round)];
  }

  /** The newest stored block at or below `version`, which has the same trees as any skipped one after it. */
  treesAt(version: bigint): Block | undefined {
    if (version < this.earliest.version || version > this.latest.version) return undefined;
    let low = 0;
    for (let high = this.#blocks.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (this.#blocks[middle]!.version > version) high = middle - 1;
      else low = middle;
    }
    return this.#blocks[low];
  }

  atHeight(height: bigint): ConsensusBlock | undefined {
    const base = this.treesAt(height - 1n);
    if (!base || base.version === height - 1n) return base?.consensus;
    return skippedBlock(base.consensus, this.atRound(base.round + 1n)!.version, height);
  }

  append(step: Step, nowMs: number): void {
    const parent = this.#blocks.at(-1);
    const version = (parent?.version ?? 0n) + (step.skipped ?? 0n) + 1n;
    const round = parent ? parent.round + 1n : 0n;
    const runtimeState = change(parent?.runtimeState, step.runtimeState);
    // Every round's IO tree starts empty.
    const runtimeIo = change(undefined, step.runtimeIo);
    const runtimeHeader: RuntimeHeader = {
      version: 0,
      namespace: this.runtimeId,
      round,
      timestamp: Math.floor(nowMs / 1000),
      header_type: NORMAL_HEADER,
      previous_hash: sha512_256(parent ? encode(parent.runtimeHeader) : NO_BYTES),
      io_root: runtimeIo.root,
      state_root: runtimeState.root,
      messages_hash: sha512_256(NO_BYTES),
      in_msgs_hash: sha512_256(step.messages?.length ? encode(step.messages) : NO_BYTES),
    };
    this.#genesis ??= runtimeHeader;
    let state = change(parent?.state, step.state);
    if (this.#settings.commitsRuntime)
      state = state.apply(roothashChanges(this.#genesis, runtimeHeader, version));

    const trees = { state, runtimeState, runtimeIo };
    const before = (name: TreeName): MkvsTree => {
      if (!parent) return trees[name];
      return differs(parent[name], trees[name]) ? parent[name] : parent.before[name];
    };
    const block: Block = {
      ...trees,
      version,
      round,
      runtimeHeader,
      consensus: this.#consensusBlock(step, version, state.root, BigInt(Math.floor(nowMs)) * NANOS_PER_MS),
      before: {
        state: before('state'),
        runtimeState: before('runtimeState'),
        runtimeIo: before('runtimeIo'),
      },
    };
    if (!parent) this.#outdated = block;
    else if (differs(parent.state, state) || differs(parent.runtimeState, runtimeState))
      this.#outdated = parent;
    if (this.#blocks.push(block) > this.#settings.keep) this.#blocks.shift();
  }

  #consensusBlock(step: Step, version: bigint, appHash: Uint8Array, now: bigint): ConsensusBlock {
    const parent = this.#blocks.at(-1)?.consensus;
    const validators = parent?.nextValidators ?? this.#settings.validators;
    const { transactions = [], nextValidators = validators } = step;
    const content = { appHash, transactions, validators, nextValidators };
    if (!parent) return firstBlock(this.context.slice(0, CHAIN_ID_LENGTH), version + 1n, now, content);
    return nextBlock(step.skipped ? skippedBlock(parent, version, version) : parent, now, content);
  }
}

function differs(a: MkvsTree, b: MkvsTree): boolean {
  return !equalBytes(a.root, b.root);
}

function change(tree: MkvsTree | undefined, changes: Change[] = []): MkvsTree {
  if (tree?.top) return tree.apply(changes);
  const onlyWrites = changes.every((entry): entry is [Uint8Array, Uint8Array] => entry[1] !== null);
  return onlyWrites ? MkvsTree.from(changes) : MkvsTree.from([]).apply(changes);
}
