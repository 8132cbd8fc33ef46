// The light client's rules. No I/O and no clock: time and the signing rule are arguments.
import { equalBytes } from '../common/bytes.js';
import { MerklightError, plainText } from '../common/errors.js';
import { checkLightBlock, checkValidators, chooseVotes, isSameSet, verifyVotes } from './commit.js';
import { headerHash } from './hashes.js';
import { refusal } from './refusal.js';
import { checkHeaderShape } from './shape.js';
import type { Header, LightBlock, SigningRule, Validator } from './types.js';

export interface Trusted {
  readonly header: Header;
  /** The header's own set, or its next one. */
  readonly validators: readonly Validator[];
}

export interface StepOptions {
  readonly trustingPeriodMs: number;
  readonly maxClockDriftMs: number;
  readonly nowMs: number;
  readonly rule: SigningRule;
}

const nanoseconds = (ms: number): bigint =>
  BigInt(Math.floor(Math.min(ms, Number.MAX_SAFE_INTEGER))) * 1_000_000n;

function checkSuccession(trusted: Header, header: Header, options: StepOptions): void {
  const now = nanoseconds(options.nowMs);
  if (trusted.time + nanoseconds(options.trustingPeriodMs) <= now) {
    throw new MerklightError(
      'TRUST_EXPIRED',
      `Trusted block ${trusted.height} is older than the trusting period. Take a recent height and hash from a source you trust, such as your own node, and pass them as the checkpoint.`,
    );
  }
  if (header.chainId !== trusted.chainId) {
    throw refusal(
      'WRONG_CHAIN',
      `The header is of chain "${plainText(header.chainId, 50)}", not "${plainText(trusted.chainId, 50)}".`,
    );
  }
  if (header.height <= trusted.height || header.height >> 63n) {
    throw refusal('BAD_HEIGHT', `Block ${header.height} cannot follow trusted block ${trusted.height}.`);
  }
  if (header.time <= trusted.time) {
    throw refusal(
      'TIME_NOT_INCREASING',
      `Block ${header.height} is no later than trusted block ${trusted.height}.`,
    );
  }
  if (header.time >= now + nanoseconds(options.maxClockDriftMs)) {
    throw refusal(
      'HEADER_FROM_FUTURE',
      `Block ${header.height} is dated in the future. Is this device's clock right?`,
    );
  }
}

/** `not-enough-trust` says nothing about `untrusted`: verify a height in between, then try again. */
export async function verifyStep(
  trusted: Trusted,
  untrusted: LightBlock,
  options: StepOptions,
): Promise<'verified' | 'not-enough-trust'> {
  const { header, validators } = untrusted;
  checkSuccession(trusted.header, header, options);
  checkLightBlock(untrusted);

  // Both tallies draw on one choice of votes, so that no signature is verified twice.
  const chosen = new Set<number>();
  const isAnnouncedSet = equalBytes(header.validatorsHash, trusted.header.nextValidatorsHash);
  if (header.height > trusted.header.height + 1n) {
    // Mostly the set has not changed, and has just been checked against this very hash.
    if (!isAnnouncedSet || !isSameSet(trusted.validators, validators))
      checkValidators(trusted.validators, trusted.header.validatorsHash, trusted.header.nextValidatorsHash);
    if (!chooseVotes(untrusted, trusted.validators, 1n, chosen)) return 'not-enough-trust';
  } else if (!isAnnouncedSet) {
    throw refusal(
      'NEXT_VALIDATORS_MISMATCH',
      `Block ${header.height} has other validators than its parent announced.`,
    );
  }
  if (!chooseVotes(untrusted, validators, 2n, chosen)) {
    // Anyone can make up a set with other kinds of key, so only a trusted one shows what the chain uses.
    if (!isAnnouncedSet) return 'not-enough-trust';
    throw new MerklightError(
      'UNSUPPORTED',
      `Block ${header.height} needs the votes of keys that are not Ed25519.`,
    );
  }
  await verifyVotes(untrusted, chosen, options.rule);
  return 'verified';
}

/** Extends trust in `child` to the header below it, by the hash link and without signatures. */
export function verifyParent(child: Header, parent: Header): void {
  if (parent.height !== child.height - 1n || !equalBytes(child.lastBlockId.hash, headerHash(parent))) {
    throw refusal('PARENT_MISMATCH', `The header is not the parent of block ${child.height}.`);
  }
  checkHeaderShape(parent);
  if (parent.chainId !== child.chainId) {
    throw refusal('WRONG_CHAIN', `The parent of block ${child.height} is of another chain.`);
  }
  if (parent.time >= child.time) {
    throw refusal('TIME_NOT_INCREASING', `Block ${child.height} is no later than its parent.`);
  }
}
