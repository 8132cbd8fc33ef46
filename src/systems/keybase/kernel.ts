/** The calls of assembly/kernels/keybase.ts. */
import { writeU32 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { toBytes } from '../../common/input.js';
import { type Engine, type Kernel, readValue } from '../../engine/engine.js';
import wasm from '../../generated/keybase-wasm.js';
import type { Config } from './config.js';

const kernel: Kernel = { name: 'keybase', wasm, batchBytes: 128 << 10 };
const [LOOKUP, EXTENSION, LOOKUP_WITH_EXTENSION] = [0, 1, 2];

/** One root in a tree's history. */
export interface Version {
  readonly seqno: bigint;
  readonly root: Uint8Array;
}

function keyArgs(key: Uint8Array, config: Config): [Uint8Array, Uint8Array] {
  const shape = new Uint8Array(8);
  writeU32(shape, 0, config.bitsPerLevel);
  writeU32(shape, 4, config.maxValuesPerLeaf);
  return [shape, toBytes(key, 'key', config.keyLength)];
}

function versionArg({ seqno, root }: Version): Uint8Array {
  const bytes = new Uint8Array(40);
  writeU32(bytes, 0, Number(BigInt.asUintN(32, seqno)));
  writeU32(bytes, 4, Number(seqno >> 32n));
  bytes.set(toBytes(root, 'root', 32), 8);
  return bytes;
}

function spanArgs(from: Version, to: Version): [Uint8Array, Uint8Array] {
  if (from.seqno < 1n || from.seqno > to.seqno || to.seqno >> 63n) {
    throw invalidInput(
      `An extension needs 1 <= from.seqno <= to.seqno < 2^63, not ${from.seqno} and ${to.seqno}.`,
    );
  }
  return [versionArg(from), versionArg(to)];
}

/** The key's value, or `null` if it is proven absent. `proof` is msgpack `[value, proof]`. */
export function lookup(
  engine: Engine,
  proof: Uint8Array,
  root: Uint8Array,
  key: Uint8Array,
  config: Config,
): Promise<{ value: Uint8Array | null }> {
  return engine.run(kernel, LOOKUP, [proof, root, ...keyArgs(key, config)], readValue);
}

/** Resolves if `to` descends from `from`. */
export function checkExtension(engine: Engine, proof: Uint8Array, from: Version, to: Version): Promise<void> {
  return engine.run(kernel, EXTENSION, [proof, ...spanArgs(from, to)], () => undefined);
}

/** What an extension says of the roots at the binary prefixes of each end's seqno: for 30, at 16, 24 and 28. */
export async function prefixesOf(
  engine: Engine,
  proof: Uint8Array,
  from: Version,
  to: Version,
): Promise<{ from: Uint8Array; to: Uint8Array }> {
  const answer = await engine.run(kernel, EXTENSION, [proof, ...spanArgs(from, to)]);
  const split = answer.length && 4 + new DataView(answer.buffer, answer.byteOffset).getUint32(0, true);
  return { from: answer.subarray(4, split), to: answer.subarray(split + 4) };
}

/** Resolves if `to` descends from `from` and gives `key` that value. The proof does not carry the value. */
export async function checkInclusionExtension(
  engine: Engine,
  proof: Uint8Array,
  from: Version,
  to: Version,
  { key, value }: { key: Uint8Array; value: Uint8Array | null },
  config: Config,
): Promise<void> {
  const args = [proof, ...spanArgs(from, to), ...keyArgs(key, config)];
  await engine.run(kernel, LOOKUP_WITH_EXTENSION, value ? [...args, value] : args);
}
