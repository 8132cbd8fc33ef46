/** What a target is, and the checks and stand-ins that targets share. */
import { readFileSync } from 'node:fs';
import { inspect, isDeepStrictEqual } from 'node:util';
import { MerklightError, plainText } from '../../../src/common/errors.js';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import type { Mutator } from './mutator.js';

/** Makes one input and feeds it in. It returns if that is accepted and the answer is true. */
export type Trial = (mutator: Mutator) => unknown;

export interface Target {
  readonly runs: number;
  /** Builds the corpus, which must be the same in every run. */
  prepare(): Trial | Promise<Trial>;
}

export const verifier = (prepare: Target['prepare']): Target => ({ runs: 1_000_000, prepare });
export const parser = (prepare: Target['prepare']): Target => ({ runs: 200_000, prepare });
/** Each input goes through a whole client, store or devnet. */
export const assembly = (prepare: Target['prepare']): Target => ({ runs: 20_000, prepare });

/** One instance of each kernel takes every input, so that a refusal can harm what follows. */
export const engine = inlineEngine();

export class WrongAnswer extends Error {}

export function check(holds: unknown, complaint: string): asserts holds {
  if (!holds) throw new WrongAnswer(complaint);
}

export const show = (value: unknown) =>
  inspect(value, { depth: 8, breakLength: 110, maxArrayLength: 2000, maxStringLength: 4000, compact: 8 });

export function checkSame(answer: unknown, truth: unknown) {
  if (!isDeepStrictEqual(answer, truth)) throw new WrongAnswer(`Got ${show(answer)}, not ${show(truth)}.`);
}

/** A refusal by the oracle, of what was accepted, must not pass for a refusal by the target. */
export function oracle<T>(answer: () => T): T {
  try {
    return answer();
  } catch (error) {
    throw new WrongAnswer(`Accepted, but the oracle refuses it: ${error}`);
  }
}

/** For code that runs inside `pool.prove`, which reports whatever else is thrown as a garbled reply. */
export async function asInPool<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof MerklightError) throw error;
    throw new MerklightError('UNAVAILABLE', 'Garbled.', { reason: `GARBLED ${(error as Error).name}` });
  }
}

/** For code that refuses by giving nothing. */
export function nothing(): never {
  throw new MerklightError('UNSUPPORTED', 'It was read as nothing.');
}

const NO_HEADERS = new Headers();

/** An endpoint without HTTP. `answer` gives a body, or a whole reply. */
export const linkTo = (answer: (request: any) => Uint8Array | object): any => ({
  endpoint: { label: 'fuzz', scrub: plainText },
  async request(request: unknown) {
    const reply = answer(request);
    return { status: 200, headers: NO_HEADERS, ...(reply instanceof Uint8Array ? { body: reply } : reply) };
  },
});

export const fixtureBytes = (name: string) =>
  new Uint8Array(readFileSync(new URL(`../../fixtures/${name}`, import.meta.url)));
export const fixture = (name: string) => JSON.parse(new TextDecoder().decode(fixtureBytes(name)));

/** The clock of every devnet, so that corpora do not change. */
export const now = () => 1_800_000_000_000;

/** An honest case, another to take parts from, and the one whose key is asked about: mostly the first. */
export function draw<T>(mutator: Mutator, cases: readonly T[]) {
  const [honest, donor] = [mutator.pick(cases), mutator.pick(cases)];
  return { honest, donor, asked: mutator.cheats(6) ? donor : honest };
}
