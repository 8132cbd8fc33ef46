/** The blocks that a node keeps, each with the state after it. */
import { equalBytes } from '../../common/bytes.js';
import { type ConsensusBlock, firstBlock, NANOS_PER_MS, nextBlock } from '../cometbft/blocks.js';
import type { SignerSet } from '../cometbft/validators.js';
import { type AppConfig, Ledger } from './ledger.js';
import { Multistore } from './multistore.js';
import { execute, type Result, resultsHash } from './transactions.js';

export interface Block extends ConsensusBlock {
  readonly results: readonly Result[];
  /** The next header commits it. */
  readonly state: Multistore;
}

export interface Step {
  readonly transactions?: readonly Uint8Array[];
  readonly nextValidators?: SignerSet;
  /** Changes the state after the transactions have run. */
  readonly edit?: (ledger: Ledger, height: bigint) => void;
}

export interface ChainConfig extends AppConfig {
  readonly chainId: string;
  readonly validators: SignerSet;
  /** How many of the states that a header commits are kept. */
  readonly keep: number;
}

export class Chain {
  readonly config: ChainConfig;
  readonly blocks: Block[];

  constructor(config: ChainConfig, blocks: readonly Block[] = []) {
    this.config = config;
    this.blocks = [...blocks];
  }

  get latest(): Block {
    return this.blocks.at(-1)!;
  }

  get earliest(): Block {
    return this.blocks[0]!;
  }

  /** The last block whose header commits another state than the latest does; else the earliest. */
  get stale(): Block {
    const { appHash } = this.latest;
    return this.blocks.filter((block) => !equalBytes(block.appHash, appHash)).at(-1) ?? this.earliest;
  }

  at(height: bigint): Block | undefined {
    return this.blocks[Number(height - this.earliest.header.height)];
  }

  /** A scratch copy of the newest state. */
  draft(): Ledger {
    const parent = this.blocks.at(-1);
    return new Ledger(this.config, parent?.state ?? new Multistore(), (parent?.header.height ?? 0n) + 1n);
  }

  append({ transactions = [], nextValidators, edit }: Step, nowMs: number): void {
    const parent = this.blocks.at(-1);
    const ledger = this.draft();
    const validators = parent?.nextValidators ?? this.config.validators;
    const content = {
      appHash: ledger.state.root,
      lastResultsHash: resultsHash(parent?.results ?? []),
      transactions,
      validators,
      nextValidators: nextValidators ?? validators,
    };
    const time = BigInt(Math.floor(nowMs)) * NANOS_PER_MS;
    const block = parent
      ? nextBlock(parent, time, content)
      : firstBlock(this.config.chainId, 1n, time, content);
    const results = transactions.map((transaction) => execute(ledger, transaction));
    edit?.(ledger, block.header.height);
    this.blocks.push({ ...block, results, state: ledger.state });
    if (this.blocks.length > this.config.keep + 1) this.blocks.shift();
  }
}
