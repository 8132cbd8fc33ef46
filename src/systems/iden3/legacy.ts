/** The kernel for trees of go-iden3-core v0.0.8. Only variant.ts imports this, and lazily. */
import type { Kernel } from '../../engine/engine.js';
import wasm from '../../generated/iden3-legacy-wasm.js';

export const legacyKernel: Kernel = { name: 'iden3-legacy', wasm, batchBytes: 8 << 10 };
