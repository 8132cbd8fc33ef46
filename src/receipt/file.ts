/** Reads a receipt's shape (docs/formats.md). Nothing that comes out of here is proven yet. */
import {
  MAX_RECEIPT_BYTES,
  MAX_RECEIPT_KEYS,
  RECEIPT_FORMAT,
  RECEIPT_VERSION,
  receiptTooLarge,
} from '../client/receipt-file.js';
import { MerklightError, hasCode, invalidInput } from '../common/errors.js';
import { describe, isRecord, toBytes } from '../common/input.js';

/** Room for the most proofs and the longest keys, all as hex. */
const MAX_TEXT_LENGTH = 128 << 20;
/** Each makes the parser allocate. A receipt has a few for each key. */
const MAX_JSON_MARKS = 256 * MAX_RECEIPT_KEYS;
const MAX_PARTS = 3;

export interface FileEntry {
  key: unknown;
  proof: Uint8Array[];
}

export function malformed(why: string): MerklightError {
  return new MerklightError('INVALID_PROOF', `The receipt is invalid: ${why}`, { reason: 'MALFORMED' });
}

/** A bad field is the file's fault, not the caller's. */
export function fromFile<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw hasCode(error, 'INVALID_INPUT') ? malformed(error.message) : error;
  }
}

export function isTooLargeToParse(text: string): boolean {
  if (text.length > MAX_TEXT_LENGTH) return true;
  for (let count = 0, marks = /[[{,]/g; marks.test(text);) if (++count > MAX_JSON_MARKS) return true;
  return false;
}

function parseText(text: string): unknown {
  if (isTooLargeToParse(text)) throw receiptTooLarge();
  try {
    // Trimming drops a byte-order mark too.
    return JSON.parse(text.trim());
  } catch {
    throw invalidInput('The receipt is not JSON. It may have been cut short.');
  }
}

export function readFile(receipt: unknown): { system: unknown; entries: FileEntry[] } {
  if (receipt instanceof Promise) throw invalidInput('The receipt is a promise: await it first.');
  if (ArrayBuffer.isView(receipt) || receipt instanceof ArrayBuffer)
    throw invalidInput('The receipt is bytes: pass new TextDecoder().decode(bytes).');
  const file = typeof receipt === 'string' ? parseText(receipt) : receipt;
  if (!isRecord(file) || file.format !== RECEIPT_FORMAT) {
    throw invalidInput(`This is not a receipt: it lacks "format": "${RECEIPT_FORMAT}".`);
  }
  const { version, system, entries } = file;
  if (version !== RECEIPT_VERSION) {
    const message = `This release reads receipts of version ${RECEIPT_VERSION}, not ${describe(version)}.`;
    throw new MerklightError('UNSUPPORTED', message);
  }
  // One with no entries would pass under any root.
  if (!Array.isArray(entries) || !entries.length) throw malformed('it has no entries.');
  if (entries.length > MAX_RECEIPT_KEYS) throw receiptTooLarge();

  let digitsLeft = 2 * MAX_RECEIPT_BYTES;
  function readPart(part: unknown): Uint8Array {
    if (typeof part !== 'string' || !part.startsWith('0x')) throw malformed('a proof is not 0x hex.');
    if ((digitsLeft -= part.length - 2) < 0) throw receiptTooLarge();
    return fromFile(() => toBytes(part, 'proof'));
  }
  return {
    system,
    entries: Array.from(entries, (entry: unknown) => {
      if (!isRecord(entry) || !Array.isArray(entry.proof) || entry.proof.length > MAX_PARTS) {
        throw malformed('an entry is not { key, proof }.');
      }
      return { key: entry.key, proof: Array.from(entry.proof, readPart) };
    }),
  };
}
