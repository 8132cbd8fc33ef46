/** Writes a receipt (docs/formats.md). Reading one is in src/receipt, so that a client does not carry it. */
import { isBytes } from '@noble/hashes/utils.js';
import { toHex } from '../common/bytes.js';
import { MerklightError } from '../common/errors.js';
import type { Head } from '../trust/trust.js';

export const RECEIPT_FORMAT = 'merklight receipt';
export const RECEIPT_VERSION = 1;
export const MAX_RECEIPT_KEYS = 4096;
/** Of all its proofs together. */
export const MAX_RECEIPT_BYTES: number = 16 << 20;

export function receiptTooLarge(): MerklightError {
  return new MerklightError('LIMIT_EXCEEDED', 'The receipt is too large. Use fewer keys.');
}

export function writeReceipt(
  chain: string,
  { root, height, time }: Head<Uint8Array | bigint>,
  entries: { key: unknown; proof: Uint8Array[] }[],
): string {
  const size = entries.flatMap(({ proof }) => proof).reduce((sum, { length }) => sum + length, 0);
  if (size > MAX_RECEIPT_BYTES) throw receiptTooLarge();
  const file = {
    format: RECEIPT_FORMAT,
    version: RECEIPT_VERSION,
    system: chain.split(/[/-]/)[0],
    unproven: { chain, root, height, time },
    entries,
  };
  // From the holder, since `value` has been through a Buffer's toJSON.
  return JSON.stringify(file, function (this: Record<string, unknown>, name: string, value: unknown) {
    const own = this[name];
    return isBytes(own) ? `0x${toHex(own)}` : typeof own === 'bigint' ? String(own) : value;
  });
}
