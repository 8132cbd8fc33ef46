/** The calls of assembly/kernels/moeingads.ts. */
import { splitFields } from '../../common/bytes.js';
import { type Engine, type Kernel, readValue } from '../../engine/engine.js';
import wasm from '../../generated/moeingads-wasm.js';

const kernel: Kernel = { name: 'moeingads', wasm, batchBytes: 128 << 10 };
const [LOOKUP, LINK] = [0, 1];

/** An active entry: no key lies between `key` and `nextKey`. */
export interface ChainLink {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  readonly nextKey: Uint8Array;
}

/** The key's value, or `null` if it is proven absent. `parts` come from `replyParts`. */
export function lookup(
  engine: Engine,
  parts: readonly Uint8Array[],
  root: Uint8Array,
  key: Uint8Array,
): Promise<{ value: Uint8Array | null }> {
  return engine.run(kernel, LOOKUP, [key, root, ...parts], readValue);
}

/** The entry that holds `key` or spans it. */
export async function linkAt(
  engine: Engine,
  parts: readonly Uint8Array[],
  root: Uint8Array,
  key: Uint8Array,
): Promise<ChainLink> {
  const fields = splitFields(await engine.run(kernel, LINK, [key, root, ...parts]));
  return { key: fields[0]!.slice(), value: fields[1]!.slice(), nextKey: fields[2]!.slice() };
}
