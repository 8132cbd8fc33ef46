/** Holds one endpoint's history against the versions that we believe. */
import { equalBytes } from '../../common/bytes.js';
import { MerklightError, hasCode } from '../../common/errors.js';
import type { Link } from '../../rpc/pool.js';
import type { Version } from './kernel.js';

/** A claim that `verifyExtension` accepts. */
export interface Extension {
  readonly from: Version;
  readonly to: Version;
  readonly proof: Uint8Array;
}

/** What a Keybase session offers a trust source. */
export interface History {
  /** An endpoint's word on its newest root, or on the one at `seqno`. */
  claim(link: Link, seqno?: bigint): Promise<Version>;
  /** Fetches and checks the proof. */
  extend(link: Link, from: Version, to: Version): Promise<Extension>;
  /** Whether `later`, which starts where `earlier` ends, keeps the roots before that point too. */
  keepsPast(earlier: Extension, later: Extension): Promise<boolean>;
}

export function isSame(a: Version, b: Version): boolean {
  return a.seqno === b.seqno && equalBytes(a.root, b.root);
}

function fork(ours: Extension, theirs: Extension, endpoint: string): MerklightError {
  return new MerklightError(
    'FORK_DETECTED',
    `Two different roots at seqno ${ours.to.seqno} both extend seqno ${ours.from.seqno}; ${endpoint} has the second. ` +
      'Find out which history is the real one before you read on.',
    { endpoint, evidence: structuredClone([ours, theirs]) },
  );
}

/**
 * Proves that `tip` descends from `known.to`. Where it does not, and the endpoint can prove another root at
 * that seqno from the same start, that is a fork; a proof that merely fails shows nothing but a bad endpoint.
 */
export async function requireDescent(
  history: History,
  link: Link,
  known: Extension,
  tip: Version,
): Promise<void> {
  let onward: Extension;
  try {
    onward = await history.extend(link, known.to, tip);
  } catch (error) {
    if (!hasCode(error, 'INVALID_PROOF')) throw error;
    const { seqno } = known.to;
    let rival: Extension;
    try {
      rival = await history.extend(
        link,
        known.from,
        tip.seqno === seqno ? tip : await history.claim(link, seqno),
      );
    } catch {
      throw error;
    }
    throw isSame(rival.to, known.to) ? error : fork(known, rival, link.endpoint.label);
  }
  // A root can point to our head, and past it to other roots than our head does.
  if (!(await history.keepsPast(known, onward))) {
    const message = `Its history holds our root at seqno ${known.to.seqno}, but other roots before it.`;
    throw new MerklightError('INVALID_PROOF', message, { reason: 'PAST_REWRITTEN' });
  }
}
