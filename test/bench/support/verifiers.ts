// The comparison that every proof format gets: our `verify`, called four ways, against its peers.
import { inlineEngine, workerEngine } from 'merklight';
import { atLeast, atMost, type Row } from './suite.js';
import { inSequence, nextTask, ratio, runner, takeTurns, timeRows } from './turns.js';

const WARM_UP_ROUNDS = 4;
const ROUNDS = 15;
const BATCH = 1000;
/** How many distinct claims a suite generates, so that no verifier sees one twice while it is timed. */
export const CLAIMS = (WARM_UP_ROUNDS + ROUNDS) * BATCH;

interface Comparison<Claim> {
  claims: Claim[];
  verify(claim: Claim, options: { engine: any }): Promise<unknown>;
  isRight(claim: Claim, result: any): boolean;
  /** Synchronous verifiers, each with the speed-up over it that we aim for. */
  peers: { name: string; verify(claim: Claim): unknown; speedUp: number }[];
}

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

export async function compareVerifiers<Claim>({ claims, verify, isRight, peers }: Comparison<Claim>) {
  const batchOf = (round: number) => claims.slice(round * BATCH, (round + 1) * BATCH);
  const together = (engine: unknown) => (batch: Claim[]) =>
    Promise.all(batch.map((claim) => verify(claim, { engine })));
  const oneByOne = (engine: unknown) => inSequence((claim: Claim) => verify(claim, { engine }));
  const check = (name: string, batch: Claim[], results: unknown[]) => {
    if (batch.length !== BATCH || !batch.every((claim, i) => isRight(claim, results[i])))
      throw new Error(`Wrong result from ${name}.`);
  };

  // Stalls go first, so that they include the cold start; and apart, so that the timer skews no timing.
  const cold = workerEngine();
  const stalls = [];
  for (let round = 0; round < 5; round++) {
    let results: unknown[] = [];
    await nextTask();
    stalls.push(await longestStall(async () => (results = await together(cold)(batchOf(round)))));
    check('a new worker', batchOf(round), results);
  }
  await cold.close();

  const [inline, worker] = [inlineEngine(), workerEngine()];
  const theirs = peers.map((peer) =>
    runner(peer.name, (batch: Claim[]) => batch.map((claim) => peer.verify(claim))),
  );
  const single = runner('merklight in-thread, awaited one by one', oneByOne(inline));
  const batched = runner('merklight in-thread, as a batch', together(inline));
  const viaWorker = runner('merklight worker, as a batch', together(worker));
  const all = [
    ...theirs,
    single,
    batched,
    viaWorker,
    runner('merklight worker, awaited one by one', oneByOne(worker)),
  ];

  const batches = Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, (_, round) => batchOf(round));
  await takeTurns(all, batches, WARM_UP_ROUNDS, check);
  await Promise.all([inline.close(), worker.close()]);

  return [
    ...timeRows(all, BATCH, 'a proof'),
    ...peers.flatMap(({ name, speedUp }, i) => [
      atLeast(`Speed-up over ${name}, one by one`, ratio(theirs[i], single), speedUp, '×'),
      atLeast(`Speed-up over ${name}, as a batch`, ratio(theirs[i], batched), speedUp, '×'),
    ]),
    atMost('1,000 proofs: worker time over in-thread time', ratio(viaWorker, batched), 2, '×'),
    atMost('1,000 proofs: longest main-thread stall', Math.max(...stalls), 50, ' ms'),
  ] satisfies Row[];
}
