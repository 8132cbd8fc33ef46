// A contest in full: our call made four ways, in-thread and through a worker, and the main thread's stalls.
import { inlineEngine, workerEngine } from 'merklight';
import { calling, checkResults, inBatches, race, type Contest } from './contest.js';
import { totalWork } from './floor.js';
import { FLOOR_TARGET, atLeast, atMost, format, type Row } from './suite.js';
import { nextTask, ratio, runner, timeRows } from './turns.js';

const WARM_UP_ROUNDS = 4;
const ROUNDS = 15;
const BATCH = 1000;
/** How many distinct claims a suite generates, so that no verifier sees one twice while it is timed. */
export const CLAIMS = (WARM_UP_ROUNDS + ROUNDS) * BATCH;

/** The usual rounds, for `CLAIMS` claims. */
export const roundsOf = <Claim>(claims: Claim[]) => ({
  batches: inBatches(claims, BATCH),
  warmUps: WARM_UP_ROUNDS,
});

/** The longest gap between timer ticks while `work` runs: an upper bound on its longest task. */
export async function longestStall(work: () => Promise<unknown>) {
  let [last, longest] = [performance.now(), 0];
  const tick = () => {
    const now = performance.now();
    [last, longest] = [now, Math.max(longest, now - last)];
  };
  const timer = setInterval(tick, 1);
  await work().finally(() => clearInterval(timer));
  tick();
  return longest;
}

async function longestStallOf(contest: Contest) {
  const cold = workerEngine();
  const run = calling(contest, cold, true);
  const stalls = [];
  for (const batch of contest.batches.slice(0, 5)) {
    let results: unknown[] = [];
    await nextTask();
    stalls.push(await longestStall(async () => (results = await run(batch))));
    checkResults(contest, 'a new worker', batch, results);
  }
  cold.close();
  return Math.max(...stalls);
}

/** Runs a contest, and gives every figure of it. */
export async function raceRows(contest: Contest, others: Parameters<typeof race>[1] = []): Promise<Row[]> {
  const { ours, theirs, floor } = await race(contest, others);
  const claims = contest.batches.flat();
  return [
    ...Object.entries(totalWork(claims)).map(([unit, count]) => ({
      what: `blocks of ${unit} needed`,
      figure: format(count / claims.length),
    })),
    ...timeRows([...theirs, floor, ours, ...others], contest.batches[0].length, 'each'),
    atMost('time over the floor', ratio(ours, floor), FLOOR_TARGET, '×'),
    ...contest.peers.map(({ name, speedUp }, i) =>
      atLeast(`speed-up over ${name}`, ratio(theirs[i], ours), speedUp, '×'),
    ),
  ].map((row) => ({ ...row, what: `${contest.name}: ${row.what}` }));
}

export async function compareVerifiers(contests: Contest[]) {
  const rows: Row[] = [];
  for (const contest of contests) {
    // Stalls go first, so that they include the cold start; and apart, so that the timer skews no timing.
    const stall = await longestStallOf(contest);
    // An engine each, so that none is helped by what another has left in a kernel's memo.
    const engines = [inlineEngine(), workerEngine(), workerEngine()];
    const batched = runner('merklight in-thread, in one tick', calling(contest, engines[0], true));
    const viaWorker = runner('merklight worker, in one tick', calling(contest, engines[1], true));
    const oneByOne = runner('merklight worker, awaited one by one', calling(contest, engines[2], false));
    const batch = `${contest.name}: ${contest.batches[0].length} in one tick`;
    rows.push(
      ...(await raceRows(contest, [batched, viaWorker, oneByOne])),
      atMost(`${batch}, worker time over in-thread time`, ratio(viaWorker, batched), 2, '×'),
      atMost(`${batch}, longest main-thread stall`, stall, 50, ' ms'),
    );
    for (const engine of engines) engine.close();
  }
  return rows;
}
