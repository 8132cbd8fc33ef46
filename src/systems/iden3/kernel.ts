/** The calls of assembly/kernels/iden3.ts, which the kernel of the older variant answers too. */
import { MerklightError, hasCode, invalidInput } from '../../common/errors.js';
import type { Engine, Kernel } from '../../engine/engine.js';
import wasm from '../../generated/iden3-wasm.js';
import { bytesElement, packElements } from './field.js';
import { type Proof, proofBytes } from './proof.js';

export const currentKernel: Kernel = { name: 'iden3', wasm, batchBytes: 16 << 10 };
const [HASH_MANY, VERIFY, HASH_PATH] = [0, 1, 2];

/** Hashes every `inputsPerHash` elements. Elements and results are back to back, 32 bytes each. */
export async function hashMany(
  engine: Engine,
  inputsPerHash: number,
  packed: Uint8Array,
  kernel: Kernel = currentKernel,
): Promise<Uint8Array> {
  if (!(inputsPerHash >= 1 && inputsPerHash <= 16) || packed.length % (32 * inputsPerHash)) {
    throw invalidInput('Poseidon takes 1 to 16 inputs of 32 bytes.');
  }
  try {
    return await engine.run(kernel, HASH_MANY, [Uint8Array.of(inputsPerHash), packed]);
  } catch (error) {
    if (!hasCode(error, 'INVALID_PROOF')) throw error;
    throw new MerklightError('INVALID_INPUT', 'An input of Poseidon is outside the field.', error.details);
  }
}

export function hashElements(engine: Engine, inputs: readonly bigint[], kernel?: Kernel): Promise<bigint> {
  return hashMany(engine, inputs.length, packElements(inputs), kernel).then(bytesElement);
}

/** `packed` is a hash, then its siblings from the bottom up; a side is 1 for one on the left. Gives each parent. */
export function hashPath(engine: Engine, packed: Uint8Array, sides: Uint8Array): Promise<Uint8Array> {
  return engine.run(currentKernel, HASH_PATH, [packed, sides]);
}

/** `value` if the proof shows the key with that value, or `null` if it shows the key absent. */
export async function checkProof(
  engine: Engine,
  root: bigint,
  key: bigint,
  value: bigint | undefined,
  proof: Proof | Uint8Array,
  kernel: Kernel = currentKernel,
): Promise<{ value: bigint | null }> {
  const bytes = 'siblings' in proof ? proofBytes(proof) : proof;
  const present = bytes[0] === 0;
  if (present && value === undefined && bytes.length >= 32) {
    throw invalidInput('The proof claims that the key is present, but does not hold its value. Pass value.');
  }
  await engine.run(kernel, VERIFY, [packElements([root, key, value ?? 0n]), bytes]);
  return { value: present ? value! : null };
}
