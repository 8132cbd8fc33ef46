/** What `prefetch` and `importSnapshot` share. */
import type { Internals } from '../client/internals.js';
import type { Shape } from '../client/system.js';
import { MerklightError, invalidInput } from '../common/errors.js';

export function checkOnProgress(listener: unknown): void {
  if (listener !== undefined && typeof listener !== 'function')
    throw invalidInput('onProgress must be a function.');
}

/** A read shrugs off a failing store. A call that is made in order to store must not. */
export async function requireStored<S extends Shape>({ ledger, headSaved }: Internals<S>): Promise<void> {
  await Promise.all([ledger.flush(), headSaved()]);
  if (ledger.store.isFailing)
    throw new MerklightError(
      'STORAGE',
      'The store failed, so what was proven may not outlast a reload. Free some space, and try again in a minute.',
    );
}

export function cacheTooSmall(): MerklightError {
  const message =
    'All was proven, but the store did not keep all of it. Raise limits.maxStoreBytes, or release retained roots.';
  return new MerklightError('LIMIT_EXCEEDED', message, { reason: 'CACHE_TOO_SMALL' });
}
