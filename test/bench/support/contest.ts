// One line of the table: our public call, its peers and its floor, taking turns on the same claims.
import { inlineEngine } from 'merklight';
import { loadFloor, totalWork, type Work } from './floor.js';
import { median, type Standing } from './suite.js';
import { inSequence, ratio, runner, takeTurns, type Runner } from './turns.js';

export interface Peer<Claim> {
  name: string;
  run(batch: Claim[]): unknown[] | Promise<unknown[]>;
  /** The speed-up over it that we aim for. */
  speedUp: number;
  /** Where its results have another shape than ours. */
  isRight?(claim: Claim, result: any): boolean;
}

export interface Contest<Claim extends { work: Work } = any> {
  name: string;
  /** One for each round. No claim is in two. */
  batches: Claim[][];
  /** How many of the first rounds are not timed. */
  warmUps: number;
  verify(claim: Claim, options: { engine: any }): Promise<unknown>;
  isRight(claim: Claim, result: any): boolean;
  peers: Peer<Claim>[];
  /** A batch's calls are made in one tick, not awaited one by one. */
  together?: boolean;
  /** What the floor has to do besides hashing. */
  alsoInFloor?(batch: Claim[]): Promise<void>;
}

export const each =
  <Claim>(call: (claim: Claim) => unknown) =>
  (batch: Claim[]) =>
    batch.map((claim) => call(claim));

export const inBatches = <Claim>(claims: Claim[], size: number) =>
  Array.from({ length: claims.length / size }, (_, i) => claims.slice(i * size, (i + 1) * size));

export function calling(contest: Contest, engine: unknown, together = contest.together) {
  const call = (claim: unknown) => contest.verify(claim, { engine });
  return together ? (batch: unknown[]) => Promise.all(batch.map(call)) : inSequence(call);
}

export function checkResults(contest: Contest, name: string, batch: unknown[], results: unknown[]) {
  const isRight = contest.peers.find((peer) => peer.name === name)?.isRight ?? contest.isRight;
  if (results.length !== batch.length || !batch.every((claim, i) => isRight(claim, results[i])))
    throw new Error(`${contest.name}: wrong result from ${name}.`);
}

/** `others` take their turns in the same rounds. */
export async function race(contest: Contest, others: Runner<unknown>[] = []) {
  const { batches, warmUps, alsoInFloor } = contest;
  const engine = inlineEngine();
  const hash = await loadFloor();
  const work = new Map(batches.map((batch) => [batch, totalWork(batch)]));
  const style = contest.together ? 'as a batch' : 'awaited one by one';
  const ours = runner(`merklight in-thread, ${style}`, calling(contest, engine));
  const theirs = contest.peers.map(({ name, run }) => runner(name, run));
  const floor = runner('the floor', async (batch: unknown[]) => {
    const rest = alsoInFloor?.(batch);
    hash(work.get(batch)!);
    await rest;
    return [];
  });
  await takeTurns([...theirs, ours, floor, ...others], batches, warmUps, (name, batch, results) => {
    if (name !== floor.name) checkResults(contest, name, batch, results);
  });
  engine.close();
  return { ours, theirs, floor };
}

export async function standing(contest: Contest): Promise<Standing> {
  const { ours, theirs, floor } = await race(contest);
  const micros = ({ times }: Runner<unknown>) => (median(times) * 1000) / contest.batches[0].length;
  const speedUps = theirs.map((peer) => ratio(peer, ours));
  const fastest = speedUps.indexOf(Math.min(...speedUps));
  return {
    name: contest.name,
    peerName: theirs[fastest].name,
    micros: { ours: micros(ours), peer: micros(theirs[fastest]), floor: micros(floor) },
    speedUp: speedUps[fastest],
    speedUpTarget: contest.peers[fastest].speedUp,
    overFloor: ratio(ours, floor),
  };
}
