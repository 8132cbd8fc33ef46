/** Values and failures, as people read them. */
import { isBytes } from '@noble/hashes/utils.js';
import { toHex } from '../common/bytes.js';
import { type ErrorCode, type MerklightError, messageOf, plainText } from '../common/errors.js';

const MAX_MESSAGE_LENGTH = 2000;

export interface Failure {
  /** `usage`: nothing was checked, because of what was typed or the kind of file. */
  readonly kind: 'invalid' | 'usage' | 'undecided';
  readonly code: ErrorCode | 'INTERNAL';
  readonly reason: string | undefined;
  readonly message: string;
}

export function failureOf(error: unknown): Failure {
  // By name, since a page bundles this folder's copy of the class beside the package's.
  const known =
    error instanceof Error && error.name === 'MerklightError' ? (error as MerklightError) : undefined;
  const code = known?.code ?? 'INTERNAL';
  return {
    kind: code === 'INVALID_PROOF' ? 'invalid' : code === 'INVALID_INPUT' ? 'usage' : 'undecided',
    code,
    reason: known?.details.reason,
    // The library's advice to programmers is of no use here.
    message: plainText(messageOf(error).replace(/ To use text, pass .*/, ''), MAX_MESSAGE_LENGTH),
  };
}

/** Bytes become hex after `0x`, and big numbers decimal text. */
function printable(value: unknown): unknown {
  if (isBytes(value)) return `0x${toHex(value)}`;
  return typeof value === 'bigint' ? String(value) : value;
}

/** In ASCII, since JSON.stringify lets through characters that terminals obey. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, field: unknown) => printable(field)).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function toText(value: unknown): string {
  const shown = printable(value);
  return typeof shown === 'string' ? shown : toJson(shown);
}
