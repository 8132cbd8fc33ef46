/** The calls of assembly/kernels/unitrie.ts. */
import { NO_BYTES, writeU32 } from '../../common/bytes.js';
import { MerklightError, invalidInput } from '../../common/errors.js';
import { copyBytes, toBytes } from '../../common/input.js';
import type { Engine, Kernel } from '../../engine/engine.js';
import wasm from '../../generated/unitrie-wasm.js';
import type { Model } from './model.js';

const kernel: Kernel = { name: 'unitrie', wasm, batchBytes: 128 << 10 };
const LOOKUP = 0;
const MAX_KEY = 4096;

export function toKey(input: unknown, { keyLength }: Model): Uint8Array {
  const key = toBytes(input, 'key');
  if (key.length > MAX_KEY) {
    throw new MerklightError('LIMIT_EXCEEDED', `key is ${key.length} bytes long; the limit is ${MAX_KEY}.`, {
      reason: 'KEY_TOO_LONG',
    });
  }
  if (keyLength && key.length && key.length !== keyLength) {
    throw invalidInput(`key is ${key.length} bytes long, but keyLength is ${keyLength}.`);
  }
  return key;
}

/** A copy. No trie holds an empty value, so that stands for none. */
export function toValue(input: unknown): Uint8Array {
  return input === undefined || input === null ? NO_BYTES : copyBytes(input, 'value');
}

/** `value` if the key holds it, or `null` if the key is proven absent. */
export function lookup(
  engine: Engine,
  model: Model,
  root: Uint8Array,
  key: Uint8Array,
  proof: Uint8Array,
  value: Uint8Array,
): Promise<{ value: Uint8Array | null }> {
  const shape = new Uint8Array(20);
  writeU32(shape, 0, model.arity);
  writeU32(shape, 4, model.hashSize);
  writeU32(shape, 8, model.threshold);
  writeU32(shape, 12, model.keyLength);
  writeU32(shape, 16, model.valueLength);
  return engine.run(kernel, LOOKUP, [shape, root, key, proof, value], (_, start, end) => ({
    value: end > start ? value : null,
  }));
}
