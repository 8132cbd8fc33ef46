import type { Fault } from '../../src/devnet/index.js';

/** What an Oasis read ends in when its only endpoint has the fault. */
export const FAULT_CODES: Record<Fault, string> = {
  'wrong-value': 'INVALID_PROOF',
  'false-absence': 'INVALID_PROOF',
  'omit-key': 'INCOMPLETE_PROOF',
  'old-root': 'INVALID_PROOF',
  slow: 'UNAVAILABLE',
  garbage: 'UNAVAILABLE',
  endless: 'LIMIT_EXCEEDED',
  down: 'UNAVAILABLE',
  'rate-limited': 'UNAVAILABLE',
};
