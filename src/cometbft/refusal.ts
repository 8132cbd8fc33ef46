import { MerklightError } from '../common/errors.js';

export function refusal(reason: string, message: string): MerklightError {
  return new MerklightError('INVALID_PROOF', message, { reason });
}
