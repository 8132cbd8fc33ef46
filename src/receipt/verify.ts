import { mapLimited } from '../common/async.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { describe, requireObject } from '../common/input.js';
import { type VerifyOptions, withEngine } from '../engine/standalone.js';
import { CHECKERS } from './checkers.js';
import { readFile } from './file.js';
import type { Receipt, ReceiptClaim, SystemName } from './types.js';

const ENTRIES_AT_ONCE = 64;

function isSystem(name: unknown): name is SystemName {
  return typeof name === 'string' && Object.hasOwn(CHECKERS, name);
}

/** The system that the file names, if the claim allows it. */
function agreedSystem(stated: unknown, claim: ReceiptClaim): SystemName {
  if (claim.system !== undefined && claim.system !== stated) {
    const message = `The receipt is for ${describe(stated)}, not ${describe(claim.system)}.`;
    throw new MerklightError('INVALID_PROOF', message, { reason: 'OTHER_SYSTEM' });
  }
  if (!isSystem(stated)) {
    throw new MerklightError('UNSUPPORTED', `The receipt is for an unknown system, ${describe(stated)}.`);
  }
  const { mustBeNamed, parameters } = CHECKERS[stated];
  if (mustBeNamed && !claim.system) {
    throw invalidInput(
      `The receipt says that it is for ${stated}. Name the system that your root belongs to.`,
    );
  }
  // A parameter that is misspelt, or of another system, must not be passed over in silence.
  const known: string[] = ['root', 'system', ...parameters];
  const [stray] =
    Object.entries(claim).find(([name, value]) => value !== undefined && !known.includes(name)) ?? [];
  if (stray !== undefined)
    throw invalidInput(`The receipt is for ${stated}, which has no parameter ${describe(stray)}.`);
  return stated;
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
    requireObject(claim, 'The claim, { root },');
    if (claim.root == null) throw invalidInput('root is missing. The one in a receipt is never believed.');
    if (claim.system !== undefined && !isSystem(claim.system)) {
      throw invalidInput(
        `system is one of ${Object.keys(CHECKERS).join(', ')}, not ${describe(claim.system)}.`,
      );
    }
    const file = readFile(receipt);
    const system = agreedSystem(file.system, claim);
    const check = CHECKERS[system].open(claim, engine);
    const entries = await mapLimited(file.entries, ENTRIES_AT_ONCE, async (entry) => {
      options?.signal?.throwIfAborted();
      return check(entry);
    });
    return { system, entries };
  });
}
