/** Runs one target's inputs on the calling thread, and judges what happens. */
import { readdirSync } from 'node:fs';
import { MerklightError } from '../../../src/common/errors.js';
import { Mutator } from './mutator.js';
import { type Target, type Trial, show } from './target.js';

export interface Span {
  seed: number;
  from: number;
  runs: number;
}

export interface Failure extends Span {
  problem: string;
  input?: string;
}

export interface Result {
  name: string;
  inputs: number;
  accepted: number;
  /** By error code. */
  refused: Record<string, number>;
  /** By `details.reason`, or by the message without its particulars. */
  reasons: Record<string, number>;
  seconds: number;
  failures: Failure[];
}

export const TARGETS = new URL('../targets/', import.meta.url);

/** After so many inputs, and after the last, an honest one must be accepted. */
const CONTROL_EVERY = 100;
const MAX_FAILURES = 5;

/** Each file's default export holds its targets. They are named `<file>/<key>`. */
export async function findTargets(folder: URL = TARGETS, wanted: readonly string[] = []) {
  const targets = new Map<string, Target>();
  for (const file of readdirSync(folder).sort()) {
    const group = file.replace(/\.ts$/, '');
    if (wanted.length && !wanted.some((name) => name.split('/')[0] === group)) continue;
    for (const [key, target] of Object.entries((await import(new URL(file, folder).href)).default)) {
      const name = `${group}/${key}`;
      if (!wanted.length || wanted.includes(group) || wanted.includes(name))
        targets.set(name, target as Target);
    }
  }
  return targets;
}

export function emptyResult(name: string): Result {
  return { name, inputs: 0, accepted: 0, refused: {}, reasons: {}, seconds: 0, failures: [] };
}

/** Why this is no proper refusal, if it is not. */
function faultIn(error: any) {
  if (!(error instanceof MerklightError)) return String(error?.stack ?? error);
  if (error.details.reason === 'ENGINE_FAILED') return `The kernel trapped: ${error.cause}`;
  if (/(?!\n)[\p{Cc}\u202e]/u.test(error.message))
    return `A message holds control characters: ${show(error.message)}`;
  return undefined;
}

const reasonOf = ({ details, message }: MerklightError) =>
  details.reason ?? message.replace(/(["(]|, not ).*|\w*\d\w*/g, '…').slice(0, 60);

async function tryOne(trial: Trial, mutator: Mutator, result: Result) {
  try {
    await trial(mutator);
    if (!mutator.isHonest) result.accepted++;
    return undefined;
  } catch (error: any) {
    if (mutator.isHonest) return `An honest input failed: ${error?.stack ?? error}`;
    const fault = faultIn(error);
    if (fault) return fault;
    const reason = reasonOf(error);
    result.refused[error.code] = (result.refused[error.code] ?? 0) + 1;
    result.reasons[reason] = (result.reasons[reason] ?? 0) + 1;
    return undefined;
  }
}

export async function runCampaign(
  name: string,
  target: Target,
  { seed, from, runs }: Span,
  onInput: (index: number) => void = () => undefined,
): Promise<Result> {
  const trial = await target.prepare();
  const result = emptyResult(name);
  const attempt = async (mutator: Mutator, first: number, last: number) => {
    const problem = await tryOne(trial, mutator, result);
    if (problem)
      result.failures.push({
        seed,
        from: first,
        runs: last + 1 - first,
        problem,
        input: show(mutator.input),
      });
  };

  // A stack trace costs more than most inputs do. A replay has them.
  const { stackTraceLimit } = Error;
  if (runs > CONTROL_EVERY) Error.stackTraceLimit = 0;
  const start = process.cpuUsage();
  for (let index = from; index < from + runs && result.failures.length < MAX_FAILURES; index++) {
    onInput(index);
    await attempt(new Mutator(seed, index), index, index);
    const sinceControl = result.inputs++ % CONTROL_EVERY;
    if (sinceControl < CONTROL_EVERY - 1 && result.inputs < runs) continue;
    await attempt(new Mutator(seed, index, true), index - sinceControl, index);
    // Lets timers and finalizers run.
    await new Promise(setImmediate);
  }
  const { user, system } = process.cpuUsage(start);
  Error.stackTraceLimit = stackTraceLimit;
  return { ...result, seconds: (user + system) / 1e6 };
}
