/** One client's knowledge of a chain: its newest trusted block, and the headers that it has verified. */
import { MerklightError, hasCode, invalidInput, plainText } from '../common/errors.js';
import type { TrustContext } from '../trust/trust.js';
import { BlockRecord, type Checkpoint } from './block-record.js';
import type { Chain } from './chain.js';
import { requireOneChain } from './forks.js';
import type { Header, LightBlock } from './types.js';
import { Walk } from './walk.js';
import { witnessedBlock } from './witnesses.js';

/** Each hash link costs a request. */
const MAX_LINKS = 512n;
/** Links that are fetched together. So few are also cheaper than signatures and witnesses. */
const LINKS_AT_ONCE = 8n;
const MAX_KEPT_HEADERS = 1024;

export class Follower {
  readonly #chain: Chain;
  readonly #checkpoint: Checkpoint;
  readonly #trustingPeriodMs: number;
  readonly #headers = new Map<bigint, Header>();
  #first: LightBlock | undefined;
  #newest: LightBlock | undefined;
  #fork: MerklightError | undefined;

  constructor(chain: Chain, checkpoint: Checkpoint, trustingPeriodMs: number) {
    this.#chain = chain;
    this.#checkpoint = checkpoint;
    this.#trustingPeriodMs = trustingPeriodMs;
  }

  latest(context: TrustContext): Promise<Header> {
    return this.#answer(context, async (walk) => {
      const block = await this.#up(walk, await this.#resume(walk));
      if (block !== this.#newest) {
        this.#adopt(block);
        await new BlockRecord(context, this.#checkpoint).write(block, (stored) =>
          requireOneChain(stored, block),
        );
      }
      return this.#newest!.header;
    });
  }

  header(height: bigint, context: TrustContext): Promise<Header> {
    return this.#answer(context, async (walk) => {
      if (height < 1n || height >> 63n) throw invalidInput(`There can be no block at height ${height}.`);
      const known = this.#headers.get(height);
      if (known) return known;
      const newest = await this.#resume(walk);
      if (height > newest.header.height) return this.#keep((await this.#up(walk, newest, height)).header);

      let above = newest.header;
      for (const header of this.#headers.values()) {
        if (header.height >= height && header.height < above.height) above = header;
      }
      const start = this.#checkpoint.height;
      if (above.height - height > LINKS_AT_ONCE) {
        // Hash links from above may still do where the checkpoint is pruned.
        const first = await this.#firstBlock(walk).catch((error: unknown) => {
          if (hasCode(error, 'PRUNED')) return undefined;
          throw error;
        });
        if (first && height <= start && start < above.height) above = first.header;
        if (first && height > start && !walk.expiry(first.header)) {
          const block = await this.#up(walk, first, height);
          requireOneChain(newest, block);
          return this.#keep(block.header);
        }
      }
      return this.#down(walk, above, height);
    });
  }

  /** A fork stands for the client's life: a witness that falls silent does not undo the evidence. */
  async #answer(context: TrustContext, question: (walk: Walk) => Promise<Header>): Promise<Header> {
    if (this.#fork) throw this.#fork;
    try {
      const header = await question(new Walk(context, this.#chain, this.#trustingPeriodMs));
      if (!this.#fork) return header;
    } catch (error) {
      if (!hasCode(error, 'FORK_DETECTED')) throw error;
      this.#fork = error;
    }
    throw this.#fork;
  }

  /** The store is read each time, because another tab may be ahead. */
  async #resume(walk: Walk): Promise<LightBlock> {
    const stored = await new BlockRecord(walk.context, this.#checkpoint).read();
    if (stored) this.#adopt(stored);
    return this.#newest ?? this.#firstBlock(walk);
  }

  async #firstBlock(walk: Walk): Promise<LightBlock> {
    const { pool, signal } = walk.context;
    try {
      this.#first ??= await pool.prove((link) => walk.checkpoint(link, this.#checkpoint), signal);
    } catch (error) {
      if (!hasCode(error, 'PRUNED')) throw error;
      const lead = `No endpoint holds the checkpoint, block ${this.#checkpoint.height}. Use a recent one, or an archive node.`;
      throw new MerklightError('PRUNED', `${lead}\n${error.message}`, error.details);
    }
    this.#requireChain(this.#first.header);
    this.#keep(this.#first.header);
    return this.#first;
  }

  #requireChain({ chainId }: Header): void {
    const { id = chainId } = this.#chain;
    if (id !== chainId)
      throw invalidInput(`The checkpoint is of chain "${plainText(chainId)}", not "${plainText(id)}".`);
  }

  #adopt(block: LightBlock): void {
    this.#requireChain(block.header);
    if (this.#newest) requireOneChain(this.#newest, block);
    if (!this.#newest || block.header.height > this.#newest.header.height) this.#newest = block;
    this.#keep(block.header);
  }

  #keep(header: Header): Header {
    this.#headers.set(header.height, header);
    if (this.#headers.size > MAX_KEPT_HEADERS) this.#headers.delete(this.#headers.keys().next().value!);
    return header;
  }

  async #up(walk: Walk, base: LightBlock, height?: bigint): Promise<LightBlock> {
    const expiry = walk.expiry(base.header);
    if (expiry) throw expiry;
    return witnessedBlock(walk, base, height);
  }

  async #down(walk: Walk, above: Header, height: bigint): Promise<Header> {
    const { pool, signal, progress } = walk.context;
    if (above.height - height > MAX_LINKS) {
      throw new MerklightError(
        'LIMIT_EXCEEDED',
        `Block ${height} is ${above.height - height} blocks below the nearest verified one, and at most ${MAX_LINKS} ` +
          'hash links are followed. Use a checkpoint at or just above it, or pass client.at a head that you trust.',
        { reason: 'TOO_FAR_BACK' },
      );
    }
    let header = above;
    while (header.height > height) {
      const [child, left] = [header, header.height - height];
      const count = Number(left < LINKS_AT_ONCE ? left : LINKS_AT_ONCE);
      for (const parent of await pool.prove((link) => walk.down(link, child, count), signal)) {
        header = this.#keep(parent);
      }
      progress({ height: header.height, target: height });
    }
    return header;
  }
}
