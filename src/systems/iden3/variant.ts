import { invalidInput } from '../../common/errors.js';
import { describe } from '../../common/input.js';
import type { Kernel } from '../../engine/engine.js';
import legacyWasm from '../../generated/iden3-legacy-wasm.js';
import { currentKernel } from './kernel.js';

/** The tree and the Poseidon of go-iden3-core v0.0.8. */
export type Variant = 'v0.0.8';

// Not loaded on demand, since a service worker refuses `import()`. A bundler drops it with this module.
const legacyKernel: Kernel = { name: 'iden3-legacy', wasm: legacyWasm, batchBytes: 8 << 10 };

/** Runs `work` with the variant's kernel. */
export function withKernel<T>(variant: unknown, work: (kernel: Kernel) => Promise<T>): Promise<T> {
  if (variant === undefined) return work(currentKernel);
  if (variant === 'v0.0.8') return work(legacyKernel);
  throw invalidInput(`variant must be 'v0.0.8' or left out, not ${describe(variant)}.`);
}
