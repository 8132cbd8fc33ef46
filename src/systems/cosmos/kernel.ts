/** The calls of assembly/kernels/cosmos.ts. */
import { splitFields } from '../../common/bytes.js';
import { toBytes } from '../../common/input.js';
import type { Entry } from '../../common/range.js';
import { type Engine, type Kernel, readValue } from '../../engine/engine.js';
import wasm from '../../generated/cosmos-wasm.js';
import { type SpecLike, specBytes } from './spec.js';

const kernel: Kernel = { name: 'cosmos', wasm, batchBytes: 128 << 10 };
const [LOOKUP, STORE_LOOKUP] = [0, 1];

/** With an absence come the proven neighbours; one is missing at an edge of the tree, both in an empty store. */
export interface StoreAnswer {
  value: Uint8Array | null;
  left?: Entry;
  right?: Entry;
}

/** One CommitmentProof: the key's value, or `null` if it is proven absent. */
export function lookup(
  engine: Engine,
  root: Uint8Array,
  key: Uint8Array,
  proof: Uint8Array,
  spec: SpecLike,
): Promise<{ value: Uint8Array | null }> {
  return engine.run(kernel, LOOKUP, [root, specBytes(spec), proof, key], readValue);
}

/** The data of a query's two ops: from the key to its store's root, and from there to the app hash. */
export async function checkStoreProof(
  engine: Engine,
  appHash: Uint8Array,
  store: Uint8Array,
  key: Uint8Array,
  keyProof: Uint8Array,
  storeProof: Uint8Array,
  spec: SpecLike = 'iavl',
): Promise<StoreAnswer> {
  const root = toBytes(appHash, 'The app hash', 32);
  const args = [root, specBytes('tendermint'), storeProof, store, specBytes(spec), keyProof, key];
  // Copies: a view would show the other fields through `.buffer`.
  const fields = splitFields(await engine.run(kernel, STORE_LOOKUP, args)).map((field) => field.slice());
  if (fields.length === 1) return { value: fields[0]! };
  const answer: StoreAnswer = { value: null };
  if (fields[0]!.length) answer.left = { key: fields[0]!, value: fields[1]! };
  if (fields[2]!.length) answer.right = { key: fields[2]!, value: fields[3]! };
  return answer;
}
