/** Finds the newest root that descends from all that we believe, and that no other endpoint contradicts. */
import { inScope, onAbort } from '../../common/async.js';
import { MerklightError, isEndpointFailure } from '../../common/errors.js';
import type { Peer } from '../../rpc/peer.js';
import { type Link, noAnswer } from '../../rpc/pool.js';
import type { TrustContext } from '../../trust/trust.js';
import { type Extension, type History, isSame, requireDescent } from './history.js';
import type { Version } from './kernel.js';

/** Once one endpoint has proven its root, how long the others still have to prove theirs. */
const GRACE_MS = 1500;

export interface Beliefs {
  readonly checkpoint: Version;
  /** This client's head and the stored one, which may be another tab's or stem from another checkpoint. */
  readonly heads: readonly Extension[];
}

interface Survey {
  /** Each endpoint's newest root, as an extension of the checkpoint. */
  readonly tips: Map<Peer, Extension>;
  readonly failures: MerklightError[];
}

/** An endpoint that is behind is reported and not thrown, so that it is not held against it. */
async function proveTip(
  history: History,
  link: Link,
  { checkpoint, heads }: Beliefs,
): Promise<Extension | MerklightError> {
  const tip = await history.claim(link);
  const floor = heads.reduce((most, { to }) => (to.seqno > most ? to.seqno : most), checkpoint.seqno);
  // First, because a fork from one head is news even from an endpoint that has not reached the other.
  for (const head of heads) {
    if (head.to.seqno <= tip.seqno && !isSame(head.to, tip)) await requireDescent(history, link, head, tip);
  }
  if (tip.seqno < floor) {
    const message = `Its newest seqno is ${tip.seqno}, and ours is ${floor}.`;
    return new MerklightError('STALE_HEAD', message, { endpoint: link.endpoint.label });
  }
  const proven = heads.find(({ from, to }) => isSame(from, checkpoint) && isSame(to, tip));
  return proven ?? history.extend(link, checkpoint, tip);
}

function survey({ pool, signal: caller }: TrustContext, history: History, beliefs: Beliefs): Promise<Survey> {
  const result: Survey = { tips: new Map(), failures: [] };
  const askAll = (
    signal: AbortSignal,
    resolve: (done: Survey) => void,
    reject: (error: unknown) => void,
  ): void => {
    let grace: ReturnType<typeof setTimeout> | undefined;
    onAbort(signal, () => clearTimeout(grace));
    pool.peers.forEach(async (peer) => {
      try {
        const tip = await pool.hear(peer, (link) => proveTip(history, link, beliefs), signal);
        if (signal.aborted) return;
        if (tip instanceof MerklightError) result.failures.push(tip);
        else result.tips.set(peer, tip);
      } catch (error) {
        if (signal.aborted || !isEndpointFailure(error)) return reject(error);
        result.failures.push(error);
      }
      if (result.tips.size + result.failures.length === pool.peers.length) resolve(result);
      else if (result.tips.size) grace ??= setTimeout(resolve, GRACE_MS, result);
    });
  };
  return inScope([caller], ({ signal }) => new Promise((resolve, reject) => askAll(signal, resolve, reject)));
}

function noTip(failures: readonly MerklightError[]): MerklightError {
  if (failures.some(({ code }) => code !== 'STALE_HEAD')) return noAnswer(failures);
  const { message, details } = noAnswer(
    failures,
    'Every endpoint is behind a root that we already trust: they lag, or the history was rolled back.',
  );
  return new MerklightError('STALE_HEAD', message, { ...details, reason: 'ROLLBACK' });
}

export async function newestTip(
  context: TrustContext,
  history: History,
  beliefs: Beliefs,
): Promise<Extension> {
  const { tips, failures } = await survey(context, history, beliefs);
  const ranked = [...tips].sort(([, a], [, b]) => Number(b.to.seqno - a.to.seqno));
  for (const [rank, [peer, tip]] of ranked.entries()) {
    // Our own heads were held against every tip in the survey.
    const others = ranked
      .slice(rank + 1)
      .map(([, other]) => other)
      .filter(({ to }) => ![tip, ...beliefs.heads].some((known) => isSame(known.to, to)));
    const includeOthers = async (link: Link): Promise<void> => {
      for (const other of others) await requireDescent(history, link, other, tip.to);
    };
    try {
      if (others.length) await context.pool.hear(peer, includeOthers, context.signal);
      return tip;
    } catch (error) {
      // An endpoint that will not show the others' roots in its history is passed over.
      if (!isEndpointFailure(error)) throw error;
    }
  }
  throw noTip(failures);
}
