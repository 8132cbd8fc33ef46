/** The devnet's history. Each block holds one consensus version and one round of the one runtime. */
import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { concat, equalBytes, NO_BYTES, toHex, utf8 } from '../../common/bytes.js';
import { bytesField, messageField, textField, varintField } from '../../common/protobuf-writer.js';
import type { Change } from '../changes.js';
import { MkvsTree } from './tree.js';

export type TreeName = 'state' | 'runtimeState' | 'runtimeIo';

export interface Block extends Readonly<Record<TreeName, MkvsTree>> {
  /** The consensus version. The light block that commits it has the next height. */
  readonly version: bigint;
  readonly round: bigint;
  readonly time: number;
  readonly runtimeHeader: Record<string, unknown>;
  /** What each tree was before it last changed. */
  readonly before: Readonly<Record<TreeName, MkvsTree>>;
}

const BLOCK_PROTOCOL = 11;
const CHAIN_ID_LENGTH = 50;
const NORMAL_HEADER = 1;
const TEST_RUNTIME_FLAG = 0x80;

export class Chain {
  readonly context = toHex(sha512_256(utf8('merklight devnet')));
  readonly runtimeId = new Uint8Array(32).fill(TEST_RUNTIME_FLAG, 0, 1).fill(1, 31);
  readonly #blocks: Block[] = [];
  readonly #keep: number;
  readonly #now: () => number;
  /** The newest block whose state differs from the latest, or else the first block. It is never pruned. */
  outdated: Block;

  /** Starts with an empty block and then the initial state, so there is always an earlier head to replay. */
  constructor(state: Change[], runtimeState: Change[], keep: number, now: () => number) {
    this.#keep = keep;
    this.#now = now;
    const empty = MkvsTree.from([]);
    this.outdated = this.#append({ state: empty, runtimeState: empty, runtimeIo: empty });
    this.#append({ state: treeOf(state), runtimeState: treeOf(runtimeState), runtimeIo: empty });
  }

  get earliest(): Block {
    return this.#blocks[0]!;
  }

  get latest(): Block {
    return this.#blocks.at(-1)!;
  }

  at(counter: 'version' | 'round', value: bigint): Block | undefined {
    return this.#blocks[Number(value - this.earliest[counter])];
  }

  commit(changes: Record<TreeName, Change[]>): void {
    const parent = this.latest;
    const block = this.#append({
      state: parent.state.apply(changes.state),
      runtimeState: parent.runtimeState.apply(changes.runtimeState),
      // Every round's IO tree starts empty.
      runtimeIo: treeOf(changes.runtimeIo),
    });
    if (differs(parent.state, block.state) || differs(parent.runtimeState, block.runtimeState)) {
      this.outdated = parent;
    }
  }

  /** A CometBFT LightBlock that holds a header alone: no commit and no validators. */
  lightBlock({ version, time, state }: Block): Uint8Array {
    const seconds = Math.floor(time / 1000);
    const header = concat(
      messageField(1, varintField(1, BLOCK_PROTOCOL)),
      textField(2, this.context.slice(0, CHAIN_ID_LENGTH)),
      varintField(3, version + 1n),
      messageField(4, varintField(1, seconds), varintField(2, (time - seconds * 1000) * 1e6)),
      // An empty last block id, which Go writes out all the same.
      messageField(5, messageField(2)),
      bytesField(11, state.root),
    );
    return messageField(1, messageField(1, header));
  }

  #append(trees: Record<TreeName, MkvsTree>): Block {
    const parent = this.#blocks.at(-1);
    const round = parent ? parent.round + 1n : 0n;
    const time = Math.floor(this.#now());
    const before = (name: TreeName): MkvsTree => {
      if (!parent) return trees[name];
      return differs(parent[name], trees[name]) ? parent[name] : parent.before[name];
    };
    const block: Block = {
      ...trees,
      version: round + 1n,
      round,
      time,
      before: {
        state: before('state'),
        runtimeState: before('runtimeState'),
        runtimeIo: before('runtimeIo'),
      },
      runtimeHeader: {
        version: 0,
        namespace: this.runtimeId,
        round,
        timestamp: Math.floor(time / 1000),
        header_type: NORMAL_HEADER,
        previous_hash: sha512_256(parent ? encode(parent.runtimeHeader) : NO_BYTES),
        io_root: trees.runtimeIo.root,
        state_root: trees.runtimeState.root,
        messages_hash: sha512_256(NO_BYTES),
        in_msgs_hash: sha512_256(NO_BYTES),
      },
    };
    if (this.#blocks.push(block) > this.#keep) this.#blocks.shift();
    return block;
  }
}

function differs(a: MkvsTree, b: MkvsTree): boolean {
  return !equalBytes(a.root, b.root);
}

function treeOf(changes: Change[]): MkvsTree {
  const onlyWrites = changes.every((change): change is [Uint8Array, Uint8Array] => change[1] !== null);
  return onlyWrites ? MkvsTree.from(changes) : MkvsTree.from([]).apply(changes);
}
