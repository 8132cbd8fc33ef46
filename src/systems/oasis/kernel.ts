/** The calls of assembly/kernels/oasis.ts. */
import { NO_BYTES, splitFields, writeU32 } from '../../common/bytes.js';
import type { Entry, KeyRange, Page } from '../../common/range.js';
import { type Engine, type Kernel, readValue } from '../../engine/engine.js';
import wasm from '../../generated/oasis-wasm.js';

const kernel: Kernel = { name: 'oasis', wasm, batchBytes: 128 << 10 };
const [HASH, LOOKUP, NODES, RANGE_FORWARD, RANGE_BACKWARD] = [0, 1, 2, 3, 4];

/** A verified node from which a proof may hang instead of from the root. `key` must match every label above it. */
export interface Position {
  readonly key: Uint8Array;
  readonly hash: Uint8Array;
  /** The key bits that the labels above it account for. */
  readonly depth: number;
}

function positionArgs({ key, hash, depth }: Position): Uint8Array[] {
  const depthBytes = new Uint8Array(4);
  writeU32(depthBytes, 0, depth);
  return [key, hash, depthBytes];
}

function pairs(fields: readonly Uint8Array[]): Entry[] {
  // Copies: a view would keep the whole answer alive, and show it through `.buffer`.
  return Array.from({ length: fields.length / 2 }, (_, i) => ({
    key: fields[2 * i]!.slice(),
    value: fields[2 * i + 1]!.slice(),
  }));
}

/** The SHA-512/256 hashes of the messages, back to back. */
export function hashAll(engine: Engine, messages: readonly Uint8Array[]): Promise<Uint8Array> {
  return engine.run(kernel, HASH, messages);
}

/** The key's value, or `null` if it is proven absent. */
export function lookup(
  engine: Engine,
  proof: Uint8Array,
  root: Uint8Array,
  target: Uint8Array | Position,
): Promise<{ value: Uint8Array | null }> {
  const args = 'depth' in target ? [proof, root, ...positionArgs(target)] : [proof, root, target];
  return engine.run(kernel, LOOKUP, args, readValue);
}

/** Every node in the proof: its hash as `key`, and what was hashed as `value`. */
export async function provenNodes(
  engine: Engine,
  proof: Uint8Array,
  root: Uint8Array,
  position?: Position,
): Promise<Entry[]> {
  const args = [proof, root, ...(position ? positionArgs(position) : [NO_BYTES])];
  return pairs(splitFields(await engine.run(kernel, NODES, args)));
}

/** The entries at the near end of a range that is not empty, up to the first place where one could be missing. */
export async function provenRun(
  engine: Engine,
  proof: Uint8Array,
  root: Uint8Array,
  { start, end, reverse }: Omit<KeyRange, 'limit'>,
): Promise<Page> {
  const args = end ? [proof, root, start, end] : [proof, root, start];
  const answer = await engine.run(kernel, reverse ? RANGE_BACKWARD : RANGE_FORWARD, args);
  const entries = pairs(splitFields(answer.subarray(0, -1)));
  return { entries: reverse ? entries.reverse() : entries, complete: answer.at(-1) === 1 };
}
