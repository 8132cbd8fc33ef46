import { keccak_256 } from '@noble/hashes/sha3.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import { afterAll } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { MerklightError } from '../../../src/common/errors.js';
import { inlineEngine } from '../../../src/engine/inline-engine.js';
import { lookup } from '../../../src/systems/ethereum/kernel.js';

/** One instance serves a whole file, so every test also runs after the refusals of those before it. */
export const engine = inlineEngine();
afterAll(() => engine.close());

export const keccak = (message: Uint8Array): Uint8Array => keccak_256(message);
export const bytes = (text: string): Uint8Array => hexToBytes(text.replace(/^0x| /g, ''));
export const hex = (value: Uint8Array) => `0x${toHex(value)}`;
export const shown = (value?: Uint8Array | null) => (value ? hex(value) : 'absent');

export function refusalOf(error: unknown) {
  if (!(error instanceof MerklightError) || error.details.reason === 'ENGINE_FAILED') throw error;
  return `${error.code} ${error.details.reason}`;
}

/** The value in hex, `absent` or `<code> <reason>`. A trap is thrown. */
export const outcome = (root: Uint8Array, path: Uint8Array, nodes: Uint8Array[]) =>
  lookup(engine, root, path, nodes).then(shown, refusalOf);
