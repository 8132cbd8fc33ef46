import { MerklightError, inlineEngine } from '../../../src/index.js';

/** A documented size, depth or count. The benchmark times each, and a unit test checks its refusal. */
export interface Limit {
  name: string;
  most: number;
  /** Builds the costliest input of about size `n`, and gives the call that takes it. */
  prepare(n: number): Call | Promise<Call>;
  /** The outcome up to the limit. An error here comes only after the work that the limit bounds. */
  within: string | RegExp;
  past: string | RegExp;
  /** Reaching it takes seconds, so the unit test leaves it out and has another way to its refusal. */
  isSlowToReach?: boolean;
}

export type Call = () => unknown;

export const options = { engine: inlineEngine() };
export const [KiB, MiB] = [2 ** 10, 2 ** 20];
/** No input leads to it: a proof is refused for that only when all of it has been hashed. */
export const ROOT = new Uint8Array(32).fill(1);
export const MISMATCH = /^INVALID_PROOF ROOT_MISMATCH/;

/** `ok`, or an error's code, reason and message. */
export async function outcomeOf(call: Call) {
  try {
    await call();
    return 'ok';
  } catch (error) {
    if (!(error instanceof MerklightError)) throw error;
    return `${error.code} ${error.details.reason ?? '-'} ${error.message}`;
  }
}

export const times = <T>(count: number, make: (i: number) => T) =>
  Array.from({ length: count }, (_, i) => make(i));

/** For more parts than a call may have arguments. */
export function joined(parts: ArrayLike<number>[]) {
  const all = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

export function repeated(part: ArrayLike<number>, count: number) {
  const all = new Uint8Array(part.length * count);
  all.set(part);
  for (let done = part.length; done < all.length; done *= 2) all.copyWithin(done, 0, done);
  return all;
}

export const bigEndian = (n: number) => [n >>> 24, (n >> 16) & 255, (n >> 8) & 255, n & 255];

/** JSON text of exactly this length, with as many objects as fit. */
export const crowdedJson = (length: number) =>
  `{"a":[${'[],'.repeat(length / 3 - 4)}0]`.padEnd(length - 1) + '}';

/** CBOR of exactly this length, likewise. */
export const crowdedCbor = (length: number) =>
  joined([[0x9a], bigEndian(length - 5), repeated([0x80], length - 5)]);
