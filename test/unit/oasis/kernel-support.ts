import { afterAll } from 'vitest';
import { compareBytes } from '../../../src/common/bytes.js';
import { MerklightError } from '../../../src/common/errors.js';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { lookup, type Position } from '../../../src/systems/oasis/kernel.js';
import { hex } from '../../interop/support/oasis-wire.js';

/** One instance serves a whole file, so every test also runs after the refusals of those before it. */
export const engine = inlineEngine();
afterAll(() => engine.close());

export const INCOMPLETE = 'INCOMPLETE_PROOF KEY_LEFT_OUT';

export function refusalOf(error: unknown) {
  if (!(error instanceof MerklightError) || error.details.reason === 'ENGINE_FAILED') throw error;
  return `${error.code} ${error.details.reason}`;
}

export const shown = (value: Uint8Array | null) => (value ? `value ${hex(value)}` : 'absent');

/** `value <hex>`, `absent` or `<code> <reason>`. A trap is thrown. */
export const outcome = (proof: Uint8Array, root: Uint8Array, target: Uint8Array | Position) =>
  lookup(engine, proof, root, target).then(({ value }) => shown(value), refusalOf);

export type Pair = readonly [Uint8Array, Uint8Array];

/** What a range holds, from pairs with distinct keys and without the tree. */
export function entriesIn(
  pairs: readonly Pair[],
  { start, end, reverse }: { start: Uint8Array; end?: Uint8Array; reverse: boolean },
) {
  return pairs
    .filter(([key]) => compareBytes(key, start) >= 0 && (!end || compareBytes(key, end) < 0))
    .sort(([a], [b]) => (reverse ? compareBytes(b, a) : compareBytes(a, b)))
    .map(([key, value]) => ({ key, value }));
}
