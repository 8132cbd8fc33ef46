/** Gets from a trusted block to another through one endpoint: up by signatures, down by hash links. */
import { equalBytes, toHex } from '../common/bytes.js';
import { MerklightError } from '../common/errors.js';
import { unusable } from '../rpc/http.js';
import type { Link } from '../rpc/pool.js';
import type { TrustContext } from '../trust/trust.js';
import type { Checkpoint } from './block-record.js';
import { type Chain, timeMsOf } from './chain.js';
import { expiryOf } from './expiry.js';
import { conflicts, requireOneChain } from './forks.js';
import { headerHash, validatorsHash } from './hashes.js';
import { refusal } from './refusal.js';
import type { Header, LightBlock } from './types.js';
import { verifyParent, verifyStep } from './verifier.js';

const MAX_CLOCK_DRIFT_MS = 10_000;
/** Light blocks that one endpoint may supply for one bisection. */
const MAX_PIVOTS = 256;

type Trusted = Pick<LightBlock, 'header' | 'validators'>;

function requireHeight(header: Header, height: bigint | undefined): void {
  if (height !== undefined && header.height !== height) {
    throw refusal('WRONG_HEIGHT', `It sent block ${header.height} when asked for ${height}.`);
  }
}

/** Lasts for one question to the trust source. */
export class Walk {
  readonly context: TrustContext;
  readonly #chain: Chain;
  readonly #trustingPeriodMs: number;
  /** By header hash, so that endpoints that agree cost one check of signatures. */
  readonly #checks = new Map<string, Promise<LightBlock | undefined>>();

  constructor(context: TrustContext, chain: Chain, trustingPeriodMs: number) {
    this.context = context;
    this.#chain = chain;
    this.#trustingPeriodMs = trustingPeriodMs;
  }

  expiry(header: Header, nowMs: number = this.context.now()): MerklightError | undefined {
    return expiryOf({ height: header.height, timeMs: timeMsOf(header) }, this.#trustingPeriodMs, nowMs);
  }

  async fetch(link: Link, height?: bigint): Promise<LightBlock> {
    const block = await this.#chain.lightBlock(link, height);
    requireHeight(block.header, height);
    return block;
  }

  async fetchHeader(link: Link, height: bigint): Promise<Header> {
    const header = await this.#chain.header(link, height);
    requireHeight(header, height);
    return header;
  }

  async checkpoint(link: Link, { height, hash }: Checkpoint): Promise<LightBlock> {
    const block = await this.fetch(link, height);
    if (!equalBytes(headerHash(block.header), hash)) {
      const message = `Its block ${height} does not have the checkpoint’s hash. Check the height, the hash and the network.`;
      throw new MerklightError('INVALID_PROOF', message, { reason: 'CHECKPOINT_MISMATCH' });
    }
    if (!equalBytes(validatorsHash(block.validators), block.header.validatorsHash)) {
      const message = 'Its validators are not those of the checkpoint’s header.';
      throw new MerklightError('INVALID_PROOF', message, { reason: 'CHECKPOINT_MISMATCH' });
    }
    return block;
  }

  /**
   * `claim`, verified; or `base`, if the claim is no newer and does not contradict it. `onStep` gets the height
   * reached, after each block that verifies or is fetched on the way.
   */
  async up(
    link: Link,
    base: LightBlock,
    claim: LightBlock,
    onStep?: (height: bigint) => void,
  ): Promise<LightBlock> {
    if (claim.header.chainId !== base.header.chainId) {
      throw unusable('It serves another chain than the checkpoint’s.', true);
    }
    if (conflicts(base.header, claim.header)) await this.#judgeRival(base, claim);
    let trusted = base;
    const pending = claim.header.height > base.header.height ? [claim] : [];
    for (let pivots = 0; pending.length;) {
      link.signal.throwIfAborted();
      const next = pending.at(-1)!;
      const verified = await this.#sharedStep(trusted, next);
      if (verified) {
        trusted = verified;
        pending.pop();
      } else if (pivots++ < MAX_PIVOTS) {
        pending.push(await this.fetch(link, (trusted.header.height + next.header.height) / 2n));
      } else {
        const message = `${MAX_PIVOTS} light blocks did not lead to its block ${claim.header.height}. Use a newer checkpoint.`;
        throw new MerklightError('LIMIT_EXCEEDED', message, { reason: 'BISECTION' });
      }
      onStep?.(trusted.header.height);
    }
    return trusted;
  }

  /** The `count` headers below `child`, highest first. */
  async down(link: Link, child: Header, count: number): Promise<Header[]> {
    const parents = await Promise.all(
      Array.from({ length: count }, (_, i) => this.fetchHeader(link, child.height - BigInt(i + 1))),
    );
    parents.forEach((parent, i) => verifyParent(parents[i - 1] ?? child, parent));
    return parents;
  }

  /** A block that contradicts ours is a fork if our validators signed it too, and otherwise a lie. */
  async #judgeRival(base: LightBlock, rival: LightBlock): Promise<never> {
    // Placed just out of reach below the rival, so that only the test of a skip applies.
    const header = { ...base.header, height: rival.header.height - 2n, time: rival.header.time - 1n };
    if (!this.expiry(header) && (await this.#step({ header, validators: base.validators }, rival))) {
      requireOneChain(base, rival);
    }
    const message = `Its block ${rival.header.height} contradicts the trusted block ${base.header.height}.`;
    throw new MerklightError('INVALID_PROOF', message, { reason: 'CONFLICTING_HEADER' });
  }

  async #sharedStep(trusted: Trusted, next: LightBlock): Promise<LightBlock | undefined> {
    const hash = toHex(headerHash(next.header));
    // Another endpoint's failure says nothing: its commit may have been the bad part.
    const earlier = this.#checks.get(hash)?.catch(() => undefined);
    const check = (async () => (await earlier) ?? this.#step(trusted, next))();
    this.#checks.set(hash, check);
    return check;
  }

  async #step(trusted: Trusted, next: LightBlock): Promise<LightBlock | undefined> {
    const nowMs = this.context.now();
    const expiry = this.expiry(trusted.header, nowMs);
    if (expiry) throw expiry;
    const verdict = await verifyStep(trusted, next, {
      trustingPeriodMs: this.#trustingPeriodMs,
      maxClockDriftMs: MAX_CLOCK_DRIFT_MS,
      nowMs,
      rule: this.#chain.rule,
    });
    return verdict === 'verified' ? next : undefined;
  }
}
