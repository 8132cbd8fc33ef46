import { equalBytes } from '../../../../src/common/bytes.js';
import { type Race, type Report, type Score, TIMED_ROUNDS, WARM_UP_ROUNDS } from './plan.js';

export type Answer = Uint8Array | bigint | null;
type Side = 'ours' | 'peer';

export interface Task extends Record<Side, () => Answer | Promise<Answer>> {
  /** Where the maker does not know it, the two sides must agree. */
  readonly expected?: Answer;
}

function isSame(a: Answer | undefined, b: Answer | undefined): boolean {
  return a instanceof Uint8Array && b instanceof Uint8Array ? equalBytes(a, b) : a !== undefined && a === b;
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

async function takeTurn(tasks: readonly Task[], side: Side): Promise<{ micros: number; answers: Answer[] }> {
  const answers: Answer[] = [];
  const start = performance.now();
  for (const task of tasks) {
    const answer = task[side]();
    // A synchronous peer does not pay for a promise.
    answers.push(answer instanceof Promise ? await answer : answer);
  }
  return { micros: ((performance.now() - start) * 1000) / tasks.length, answers };
}

function scoreOf(rounds: readonly Record<Side, number>[]): Score {
  const [ours, peer] = [median(rounds.map(({ ours }) => ours)), median(rounds.map(({ peer }) => peer))];
  if (!ours || !peer) throw new Error('This browser’s clock is too coarse to time a round.');
  // Round by round, since neighbours in time share the machine's load.
  const ratios = rounds.map(({ ours, peer }) => peer / ours).filter(Number.isFinite);
  return { ours, peer, ratio: median(ratios), range: [Math.min(...ratios), Math.max(...ratios)] };
}

export async function runRace(
  race: Race,
  makeTask: () => Task,
  report: (report: Report) => void,
): Promise<void> {
  const timed: Record<Side, number>[] = [];
  for (let round = 1; round <= WARM_UP_ROUNDS + TIMED_ROUNDS; round++) {
    const tasks = Array.from({ length: race.batch }, makeTask);
    const early = round % 2 ? await takeTurn(tasks, 'peer') : undefined;
    const ours = await takeTurn(tasks, 'ours');
    const peer = early ?? (await takeTurn(tasks, 'peer'));
    const isRight = ({ expected }: Task, i: number): boolean =>
      isSame(ours.answers[i], peer.answers[i]) &&
      (expected === undefined || isSame(ours.answers[i], expected));
    if (!tasks.every(isRight)) throw new Error(`${race.title}: an answer was wrong.`);
    if (round > WARM_UP_ROUNDS) timed.push({ ours: ours.micros, peer: peer.micros });
    report({
      race: race.name,
      roundsDone: round,
      score: timed.length === TIMED_ROUNDS ? scoreOf(timed) : undefined,
    });
  }
}
