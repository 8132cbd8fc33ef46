/**
 * Believes a head on which enough endpoints agree. That is not consensus: `threshold` endpoints that lie
 * together, or one provider behind that many URLs, can make the client believe anything.
 */
import type { Shape } from '../client/system.js';
import { inScope, onAbort } from '../common/async.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { requireObject, toCount } from '../common/input.js';
import { urlAt } from '../rpc/endpoint.js';
import type { Peer } from '../rpc/peer.js';
import { noAnswer } from '../rpc/pool.js';
import { blockText, conflict, rootText } from './head.js';
import type { Head, TrustContext, TrustSource } from './trust.js';

/** Once there are answers enough, how long the other endpoints still have to give theirs. */
const GRACE_MS = 500;
/** How far apart the tips of endpoints that keep up may be. */
const NEAR_BLOCKS = 10n;

type Claim = Head<Shape['root']>;

interface Poll {
  readonly claims: Map<Peer, Claim>;
  readonly failures: Map<Peer, MerklightError>;
}

/** The distinct heads that at least `threshold` endpoints claim, highest first. */
function agreedHeads({ claims }: Poll, threshold: number): Claim[] {
  const groups = new Map<string, Claim[]>();
  for (const claim of claims.values()) {
    const key = `${blockText(claim)} ${claim.time}`;
    groups.set(key, [...(groups.get(key) ?? []), claim]);
  }
  return [...groups.values()]
    .filter((group) => group.length >= threshold)
    .map((group) => group[0]!)
    .sort((a, b) => Number(b.height - a.height));
}

function heightsOf({ claims }: Poll): bigint[] {
  return Array.from(claims.values(), (claim) => claim.height).sort((a, b) => Number(b - a));
}

/** Tips far apart are no reason to stop waiting: one quick liar could then choose an old head, or none. */
function hasCloseTips(tips: Poll, threshold: number): boolean {
  const heights = heightsOf(tips);
  return heights.slice(threshold - 1).some((lowest, i) => heights[i]! - lowest <= NEAR_BLOCKS);
}

async function claimOf(
  context: TrustContext,
  peer: Peer,
  height: bigint | undefined,
  signal: AbortSignal,
): Promise<Claim> {
  return context.pool.hear(
    peer,
    async (link) => {
      const claim = context.parseHead(await context.session.claimHead!(link, height));
      if (height !== undefined && claim.height !== height) throw new Error('it is for another height');
      return claim;
    },
    signal,
  );
}

/** Asks every endpoint for its newest head, or for the one at `height` unless `known` already has that. */
function poll(context: TrustContext, threshold: number, height?: bigint, known?: Poll): Promise<Poll> {
  const { peers } = context.pool;
  const result: Poll = { claims: new Map(), failures: new Map() };
  const ask = (
    signal: AbortSignal,
    resolve: (poll: Poll) => void,
    reject: (error: unknown) => void,
  ): void => {
    let grace: ReturnType<typeof setTimeout> | undefined;
    onAbort(signal, () => clearTimeout(grace));
    peers.forEach(async (peer) => {
      const before = known?.claims.get(peer);
      try {
        const claim =
          before && before.height === height ? before : await claimOf(context, peer, height, signal);
        result.claims.set(peer, claim);
      } catch (error) {
        if (signal.aborted || !(error instanceof MerklightError && error.details.attempts))
          return reject(error);
        result.failures.set(peer, error);
      }
      const agreed = agreedHeads(result, threshold).length > 0;
      const undecided = peers.length - result.claims.size - result.failures.size;
      // The rest are too few to make a rival quorum.
      if (!undecided || (agreed && peers.length < 2 * threshold)) resolve(result);
      else if (!signal.aborted && (height === undefined ? hasCloseTips(result, threshold) : agreed)) {
        grace ??= setTimeout(resolve, GRACE_MS, result);
      }
    });
  };
  return inScope(
    [context.signal],
    ({ signal }) => new Promise((resolve, reject) => ask(signal, resolve, reject)),
  );
}

function decide(result: Poll, threshold: number): Claim | undefined {
  const [head, rival] = agreedHeads(result, threshold);
  if (head && rival?.height === head.height) {
    throw conflict(head, rival, 'Each has a quorum: set the threshold above half of the endpoints.');
  }
  return head;
}

function noQuorum({ claims, failures }: Poll, threshold: number): MerklightError {
  const dissent = Array.from(claims, ([peer, claim]) => {
    const message = `It claims root ${rootText(claim)} at height ${claim.height}.`;
    return new MerklightError('UNAVAILABLE', message, { endpoint: peer.endpoint.label });
  });
  return noAnswer([...dissent, ...failures.values()], `No head has the word of ${threshold} endpoints.`);
}

function requireVoters({ pool, session }: TrustContext, threshold: number): void {
  if (!session.claimHead) {
    throw new MerklightError(
      'UNSUPPORTED',
      'This system’s endpoints name no heads: use another trust source.',
    );
  }
  if (new Set(pool.peers.map((peer) => urlAt(peer.endpoint, '/'))).size < pool.peers.length) {
    throw invalidInput('An endpoint is listed twice, and would vote twice in the quorum.');
  }
  if (threshold > pool.peers.length) {
    throw invalidInput(`A quorum of ${threshold} needs that many endpoints; there are ${pool.peers.length}.`);
  }
}

/** Tips differ by a few blocks, so the heights that enough endpoints claim to have reached are polled too. */
async function newestAgreed(context: TrustContext, threshold: number): Promise<Claim> {
  const tips = await poll(context, threshold);
  let best = decide(tips, threshold);
  let last = tips;
  const open = new Set(heightsOf(tips).slice(threshold - 1));
  const mayImprove = (height: bigint): boolean => !best || height > best.height;

  // All at once, and not for long once there is a head: a liar can name a height and then fall silent.
  const pollOpen = (signal: AbortSignal, done: () => void, reject: (error: unknown) => void): void => {
    let grace: ReturnType<typeof setTimeout> | undefined;
    onAbort(signal, () => clearTimeout(grace));
    const review = (): void => {
      if (![...open].some(mayImprove)) done();
      else if (best && !signal.aborted) grace ??= setTimeout(done, GRACE_MS);
    };
    for (const height of [...open].filter(mayImprove)) {
      poll({ ...context, signal }, threshold, height, tips)
        .then((result) => {
          const head = decide((last = result), threshold);
          if (head && mayImprove(height)) best = head;
          open.delete(height);
          review();
        })
        .catch(reject);
    }
    review();
  };
  await inScope(
    [context.signal],
    ({ signal }) => new Promise<void>((done, reject) => pollOpen(signal, done, reject)),
  );
  if (best) return best;
  throw noQuorum(last, threshold);
}

/**
 * Believes the newest head on which `threshold` endpoints agree. Choose more than half of them, each from
 * another operator.
 *
 * @example quorum({ threshold: 2 })
 */
export function quorum(options: { threshold: number }): TrustSource {
  requireObject(options, 'The argument of quorum');
  const threshold = toCount(options.threshold, 'threshold', 1);
  return {
    name: 'quorum',
    id: `quorum of ${threshold}`,
    async latest(context) {
      requireVoters(context, threshold);
      return newestAgreed(context, threshold);
    },
    async at(height, context) {
      requireVoters(context, threshold);
      const result = await poll(context, threshold, height);
      const head = decide(result, threshold);
      if (!head) throw noQuorum(result, threshold);
      return head;
    },
  };
}
