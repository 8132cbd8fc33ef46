import { toBinaryText } from '../common/bytes.js';
import { type ErrorCode, MerklightError, messageOf } from '../common/errors.js';

export interface Kernel {
  readonly name: string;
  /** Base64. Inside the module, so that no bundler or host has to find a file. */
  readonly wasm: string;
  /** Bytes of jobs that keep a worker busy for a millisecond or two: the size at which a batch is sent. */
  readonly batchBytes: number;
}

/**
 * Makes a call's result from the kernel's answer, which lies from `start` to `end`. The bytes may be the
 * kernel's own memory, which the next job overwrites: copy what is kept, and never return a view.
 */
export type AnswerReader<T> = (bytes: Uint8Array, start: number, end: number) => T;

export const copyAnswer: AnswerReader<Uint8Array> = (bytes, start, end) => bytes.slice(start, end);

/** For a lookup, whose answer is the value as a field, or nothing for an absence. */
export const readValue: AnswerReader<{ value: Uint8Array | null }> = (bytes, start, end) => ({
  value: end > start ? bytes.slice(start + 4, end) : null,
});

/** The same for a tree that holds no empty value, whose answer is the value itself. */
export const readBareValue: AnswerReader<Uint8Array | null> = (bytes, start, end) =>
  end > start ? bytes.slice(start, end) : null;

/** Runs the WASM kernels. One engine can serve any number of clients. */
export interface Engine {
  /**
   * The arguments are copied before it returns. `read` defaults to `copyAnswer`; another saves a copy and a
   * promise, which together cost as much as several hashes.
   * @internal
   */
  run<T = Uint8Array>(
    kernel: Kernel,
    operation: number,
    args: readonly Uint8Array[],
    read?: AnswerReader<T>,
  ): Promise<T>;
  /** Only merklight calls it. This form keeps other objects from passing as an engine. */
  run(...args: never): unknown;
  /** Rejects pending calls with `CLOSED`, and frees workers and memory. Safe to repeat. */
  close(): void;
}

export const MAX_JOB_BYTES = 64 << 20;

const REFUSALS: readonly (readonly [ErrorCode, string])[] = [
  ['INVALID_PROOF', 'is invalid'],
  ['INCOMPLETE_PROOF', 'is incomplete'],
  ['LIMIT_EXCEEDED', 'is past a limit'],
  ['UNSUPPORTED', 'is not supported'],
];

/** The error in a kernel's result, whose status byte is not 0. */
export function refusal(result: Uint8Array): MerklightError {
  const [code, verdict] = REFUSALS[result[0]! - 1]!;
  const [reason, words] = toBinaryText(result.subarray(1)).split(': ');
  return new MerklightError(code, `The proof ${verdict}: ${words}.`, { reason });
}

export function oversized(size: number): MerklightError {
  return new MerklightError('LIMIT_EXCEEDED', `The input is ${size} bytes long; the limit is 64 MiB.`, {
    reason: 'TOO_LARGE',
  });
}

export function engineClosed(): MerklightError {
  return new MerklightError('CLOSED', 'The engine was closed.');
}

export function engineFailed(cause: unknown): MerklightError {
  return new MerklightError(
    'UNSUPPORTED',
    `The WebAssembly verifier could not run (${messageOf(cause)}). ` +
      "Under a Content-Security-Policy, script-src needs 'wasm-unsafe-eval'.",
    { reason: 'ENGINE_FAILED' },
    { cause },
  );
}
