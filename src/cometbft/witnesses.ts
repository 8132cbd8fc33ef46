/** Every endpoint is a witness to the others: each proves its own block, and the results are compared. */
import { inScope, onAbort, withTimeout } from '../common/async.js';
import { type MerklightError, hasCode, isEndpointFailure } from '../common/errors.js';
import { unusable } from '../rpc/http.js';
import type { Peer } from '../rpc/peer.js';
import { type Link, noAnswer } from '../rpc/pool.js';
import { timeMsOf } from './chain.js';
import { conflicts, requireOneChain } from './forks.js';
import type { LightBlock } from './types.js';
import type { Walk } from './walk.js';

/** A tip this young is no sign of an endpoint that holds the client back. */
const FRESH_MS = 30_000;
/** Once there is a fresh block, how long a silent witness has. */
const GRACE_MS = 750;
/** How long one has that is proving its block, or while there is only an old one. */
const PATIENCE_MS = 4000;

interface Testimony {
  readonly peer: Peer;
  readonly block: LightBlock;
  /** Its own tip is below the trusted block, which stands in as `block`. */
  readonly isBehind: boolean;
}

/** The verified blocks of the endpoints that answered in time, highest first. */
function hearAll(walk: Walk, base: LightBlock, height: bigint | undefined): Promise<Testimony[]> {
  const { pool, now, progress } = walk.context;
  const heard: Testimony[] = [];
  const failures: MerklightError[] = [];
  const open = new Set(pool.peers);
  const proving = new Set<Peer>();
  let reached = base.header.height;
  let since = 0;
  const hasFresh = (): boolean =>
    heard.length > 0 && (height !== undefined || now() - timeMsOf(heard[0]!.block.header) <= FRESH_MS);

  const ask = (
    signal: AbortSignal,
    resolve: (all: Testimony[]) => void,
    reject: (error: unknown) => void,
  ): void => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    onAbort(signal, () => clearTimeout(timer));

    const stopWaiting = (late: Peer[]): void => {
      for (const peer of late) peer.failed(unusable('It was too slow to serve as a witness.'));
      resolve([...heard]);
    };
    const review = (): void => {
      clearTimeout(timer);
      if (signal.aborted) return;
      if (!heard.length) return open.size ? undefined : reject(noAnswer(failures));
      const isFresh = hasFresh();
      const awaited = [...open].filter((peer) => !isFresh || peer.health !== 'set-aside');
      if (!awaited.length) return stopWaiting([]);
      const waitMs = isFresh && !awaited.some((peer) => proving.has(peer)) ? GRACE_MS : PATIENCE_MS;
      timer = setTimeout(stopWaiting, Math.max(0, since + waitMs - performance.now()), awaited);
    };
    const testify = async (peer: Peer, link: Link): Promise<Testimony> => {
      const claim = await walk.fetch(link, height);
      proving.add(peer);
      review();
      const block = await walk.up(link, base, claim, (step) => {
        if (signal.aborted) return;
        // Against a fresh block, only verified headway buys time. An old one must not cut a bisection short.
        if (step > reached || !hasFresh()) since = performance.now();
        if (step > reached) progress({ height: (reached = step), target: claim.header.height });
        review();
      });
      return { peer, block, isBehind: claim.header.height < base.header.height };
    };

    pool.peers.forEach(async (peer) => {
      try {
        const testimony = await pool.hear(peer, (link) => testify(peer, link), signal);
        for (const other of heard) requireOneChain(other.block, testimony.block);
        if (!heard.length) since = performance.now();
        heard.push(testimony);
        heard.sort((a, b) => Number(b.block.header.height - a.block.header.height));
      } catch (error) {
        if (signal.aborted || !isEndpointFailure(error)) return reject(error);
        failures.push(error);
      }
      open.delete(peer);
      review();
    });
  };
  return inScope(
    [walk.context.signal],
    ({ signal }) => new Promise((resolve, reject) => ask(signal, resolve, reject)),
  );
}

/** Tips at different heights cannot be compared, so the leader is asked for its blocks at the others' heights. */
async function standsUp(
  walk: Walk,
  base: LightBlock,
  leader: Testimony,
  others: Testimony[],
): Promise<boolean> {
  const { pool, signal } = walk.context;
  const byHeight = new Map(others.map(({ block }) => [block.header.height, block]));
  const distant = [...byHeight.values()].filter(
    ({ header }) => header.height > base.header.height && header.height + 1n < leader.block.header.height,
  );
  if (!distant.length) return true;
  const compare = async (link: Link, theirs: LightBlock): Promise<void> => {
    const { height } = theirs.header;
    if (!conflicts(await walk.fetchHeader(link, height), theirs.header)) return;
    requireOneChain(await walk.up(link, base, await walk.fetch(link, height)), theirs);
    throw unusable(`It sent two different blocks for height ${height}.`, true);
  };
  const silence = unusable('It did not answer in time.');
  try {
    await withTimeout(
      PATIENCE_MS,
      () => silence,
      signal,
      (limited) =>
        pool.hear(
          leader.peer,
          (link) => Promise.all(distant.map((theirs) => compare(link, theirs))),
          limited,
        ),
    );
    return true;
  } catch (error) {
    if (error !== silence && !isEndpointFailure(error)) throw error;
    // A node that has pruned those heights must not lose to one that lags.
    return hasCode(error, 'PRUNED');
  }
}

/**
 * The newest block, or the one at `height`, that no witness has a verified rival to. It is the lowest of the
 * fresh tips: a block above a witness's tip is one that the witness cannot contradict, and that is where
 * validators who forge would put theirs.
 */
export async function witnessedBlock(walk: Walk, base: LightBlock, height?: bigint): Promise<LightBlock> {
  const heard = await hearAll(walk, base, height);
  const lowestFresh = heard.findLastIndex(
    ({ block, isBehind }) => !isBehind && walk.context.now() - timeMsOf(block.header) <= FRESH_MS,
  );
  if (lowestFresh > 0) {
    // For the forks that they bring to light.
    const above = heard.splice(0, lowestFresh);
    await Promise.all(above.map((higher) => standsUp(walk, base, higher, heard)));
  }
  let leader = heard.shift()!;
  while (!(await standsUp(walk, base, leader, heard))) leader = heard.shift()!;
  return leader.block;
}
