// Inputs that `npm run fuzz` found.
import { encode } from 'cborg';
import { expect, test } from 'vitest';
import { decodeTransaction } from '../../../src/systems/oasis/reads/runtime-io.js';
import { decodeAccount } from '../../../src/systems/oasis/reads/staking.js';

const refusal = (code: string, reason: string) => expect.objectContaining({ code, details: { reason } });

test('oasis-reads/values: a negative nonce or index is refused, not passed on', () => {
  const unknown = refusal('UNSUPPORTED', 'UNKNOWN_ENCODING');
  expect(() => decodeAccount(new Uint8Array(21), encode({ general: { nonce: -1 } }))).toThrow(unknown);
  expect(() => decodeTransaction(new Uint8Array(32), encode([Uint8Array.of(1), -3]))).toThrow(unknown);
});
