/** The calls of assembly/kernels/flow.ts. */
import { splitFields, writeU32 } from '../../common/bytes.js';
import { type Engine, type Kernel, readBareValue } from '../../engine/engine.js';
import wasm from '../../generated/flow-wasm.js';

const kernel: Kernel = { name: 'flow', wasm, batchBytes: 16 << 10 };
const [LOOKUP, OPEN_BATCH, COMPACT_LEAF, FOLD] = [0, 1, 2, 3];
const SUBTREE_SIZE = 68;

/** The node that the first `depth` bits of `path` lead to. */
export interface Subtree {
  readonly path: Uint8Array;
  readonly depth: number;
  readonly hash: Uint8Array;
}

/** One verified proof. Below `steps`, the tree holds nothing but `value`. */
export interface Branch {
  readonly path: Uint8Array;
  readonly value: Uint8Array;
  readonly steps: number;
  readonly siblings: readonly { depth: number; hash: Uint8Array }[];
}

/** The value at `path`, or `null` if it is proven absent. */
export function lookup(
  engine: Engine,
  proof: Uint8Array,
  root: Uint8Array,
  path: Uint8Array,
): Promise<Uint8Array | null> {
  return engine.run(kernel, LOOKUP, [proof, root, path], readBareValue);
}

/** Verifies each proof of a batch by itself. */
export async function openBatch(engine: Engine, proof: Uint8Array, root: Uint8Array): Promise<Branch[]> {
  const fields = splitFields(await engine.run(kernel, OPEN_BATCH, [proof, root]));
  return Array.from({ length: fields.length / 2 }, (_, i) => {
    const branch = fields[2 * i + 1]!;
    const siblings = [];
    for (let at = 33; at < branch.length; at += 33) {
      siblings.push({ depth: branch[at]!, hash: branch.subarray(at + 1, at + 33) });
    }
    return { path: branch.subarray(0, 32), value: fields[2 * i]!, steps: branch[32]!, siblings };
  });
}

export async function compactLeaf(
  engine: Engine,
  path: Uint8Array,
  value: Uint8Array,
  depth: number,
): Promise<Subtree> {
  const depthBytes = new Uint8Array(4);
  writeU32(depthBytes, 0, depth);
  return { path, depth, hash: await engine.run(kernel, COMPACT_LEAF, [value, path, depthBytes]) };
}

/** The root of the tree that holds only these subtrees, which are disjoint and in path order. */
export async function fold(engine: Engine, subtrees: readonly Subtree[]): Promise<Uint8Array> {
  const bytes = new Uint8Array(subtrees.length * SUBTREE_SIZE);
  subtrees.forEach(({ path, hash, depth }, i) => {
    bytes.set(path, i * SUBTREE_SIZE);
    bytes.set(hash, i * SUBTREE_SIZE + 32);
    writeU32(bytes, i * SUBTREE_SIZE + 64, depth);
  });
  return engine.run(kernel, FOLD, [bytes]);
}
