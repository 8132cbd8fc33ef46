export type ErrorCode =
  | 'INVALID_INPUT'
  | 'INVALID_PROOF'
  | 'INCOMPLETE_PROOF'
  | 'LIMIT_EXCEEDED'
  | 'UNAVAILABLE'
  | 'PRUNED'
  | 'STALE_HEAD'
  | 'TRUST_EXPIRED'
  | 'FORK_DETECTED'
  | 'UNSUPPORTED'
  | 'STORAGE'
  | 'CLOSED';

/** What one endpoint did instead of answering. */
export interface Attempt {
  readonly endpoint: string;
  readonly code: ErrorCode;
  readonly message: string;
}

export interface ErrorDetails {
  /** The endpoint at fault, by its origin alone: paths and queries often hold API keys. */
  readonly endpoint?: string;
  readonly attempts?: readonly Attempt[];
  /** The verifier's rule that the proof broke, such as `ROOT_MISMATCH`. */
  readonly reason?: string;
  /** With `FORK_DETECTED`: the two histories. */
  readonly evidence?: unknown;
  readonly [name: string]: unknown;
}

/** The only error that merklight raises. Branch on `code`; messages are for people and may change. */
export class MerklightError extends Error {
  override readonly name = 'MerklightError';
  readonly code: ErrorCode;
  readonly details: ErrorDetails;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
    this.details = details;
  }
}

export function invalidInput(message: string): MerklightError {
  return new MerklightError('INVALID_INPUT', message);
}

/** Worded as the kernels' refusals are. */
export function invalidProof(reason: string, why: string): MerklightError {
  return new MerklightError('INVALID_PROOF', `The proof is invalid: ${why}.`, { reason });
}

export function proofPastLimit(reason: string, why: string): MerklightError {
  return new MerklightError('LIMIT_EXCEEDED', `The proof is past a limit: ${why}.`, { reason });
}

/** As opposed to a fork, lost trust or an abort. */
export function isEndpointFailure(error: unknown): error is MerklightError {
  return error instanceof MerklightError && error.details.attempts !== undefined;
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is MerklightError {
  return error instanceof MerklightError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}

/** Foreign text made safe for a log line or a terminal: short, with no control or direction characters. */
export function plainText(text: string, maxLength: number = 160): string {
  const shown = text.slice(0, maxLength).replace(/[\p{C}\p{Zl}\p{Zp}]+/gu, ' ');
  return text.length > maxLength ? `${shown}…` : shown;
}
