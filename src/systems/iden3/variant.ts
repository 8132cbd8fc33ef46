import { MerklightError, invalidInput } from '../../common/errors.js';
import { describe } from '../../common/input.js';
import type { Kernel } from '../../engine/engine.js';
import { currentKernel } from './kernel.js';

/** The tree and the Poseidon of go-iden3-core v0.0.8. */
export type Variant = 'v0.0.8';

/** Runs `work` with the variant's kernel: at once for today's, and after a download for the older one. */
export function withKernel<T>(variant: unknown, work: (kernel: Kernel) => Promise<T>): Promise<T> {
  if (variant === undefined) return work(currentKernel);
  if (variant !== 'v0.0.8')
    throw invalidInput(`variant must be 'v0.0.8' or left out, not ${describe(variant)}.`);
  return import('./legacy.js').then(
    ({ legacyKernel }) => work(legacyKernel),
    (cause: unknown) => {
      throw new MerklightError(
        'UNAVAILABLE',
        'The code for variant v0.0.8 could not be loaded.',
        {},
        { cause },
      );
    },
  );
}
