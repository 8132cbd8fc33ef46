import { mapLimited } from '../common/async.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { describe, requireObject } from '../common/input.js';
import { type VerifyOptions, withEngine } from '../engine/standalone.js';
import { CHECKERS } from './checkers.js';
import { readFile } from './file.js';
import type { Receipt, ReceiptClaim } from './types.js';

const ENTRIES_AT_ONCE = 64;

function checkClaim(claim: ReceiptClaim): void {
  requireObject(claim, 'The claim, { system, root },');
  const { system, root } = claim;
  if (root == null) throw invalidInput('root is missing. The one in a receipt is never believed.');
  if (typeof system !== 'string' || !Object.hasOwn(CHECKERS, system)) {
    const names = Object.keys(CHECKERS).join(', ');
    throw invalidInput(`system must be that of your root, one of ${names}, not ${describe(system)}.`);
  }
  // A parameter that is misspelt, or of another system, must not be passed over in silence.
  const known: string[] = ['root', 'system', ...CHECKERS[system].parameters];
  const stray = Object.entries(claim).find(([name, value]) => value !== undefined && !known.includes(name));
  if (stray) throw invalidInput(`A receipt of ${system} has no parameter ${describe(stray[0])}.`);
}

/**
 * Checks a receipt offline, against your root and never the file's. It resolves only if every entry is proven,
 * and rejects with `INVALID_PROOF`, `INCOMPLETE_PROOF`, `LIMIT_EXCEEDED`, `UNSUPPORTED` or `INVALID_INPUT`.
 *
 * @example const { entries } = await verifyReceipt(text, { system: 'oasis', root });
 */
export function verifyReceipt(
  receipt: string | object,
  claim: ReceiptClaim,
  options?: VerifyOptions,
): Promise<Receipt> {
  return withEngine(options, async (engine) => {
    checkClaim(claim);
    const { system } = claim;
    const check = CHECKERS[system].open(claim, engine);
    const file = readFile(receipt);
    if (file.system !== system) {
      const message = `The receipt is for ${describe(file.system)}, not "${system}".`;
      throw new MerklightError('INVALID_PROOF', message, { reason: 'OTHER_SYSTEM' });
    }
    const entries = await mapLimited(file.entries, ENTRIES_AT_ONCE, async (entry) => {
      options?.signal?.throwIfAborted();
      return check(entry);
    });
    return { system, entries };
  });
}
