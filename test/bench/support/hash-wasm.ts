import { createSHA512 } from 'hash-wasm';

/** FIPS 180-4, 5.3.6.2. */
const SHA512_256_IV = BigUint64Array.of(
  0x22312194fc2bf72cn,
  0x9f555fa3c84c64c2n,
  0x2393b86b6f53b151n,
  0x963877195940eabdn,
  0x96283ee2a88effe3n,
  0xbe5e1e2553863992n,
  0x2b0199fc2c85b8aan,
  0x0eb72ddc81c52ca2n,
);

/**
 * hash-wasm has no SHA-512/256, which is SHA-512 from other initial values. Its `load()` could set them, but
 * costs more than `init()`; writing them straight into its memory keeps the baseline at its own speed.
 * The digest is the first 32 bytes of the result.
 */
export async function hashWasmSha512_256() {
  const { instantiate } = WebAssembly;
  let exports: any;
  WebAssembly.instantiate = (async (module: WebAssembly.Module, imports: WebAssembly.Imports) => {
    const instance = await instantiate(module, imports);
    exports = instance.exports;
    return instance;
  }) as any;
  const hasher = await createSHA512().finally(() => (WebAssembly.instantiate = instantiate));

  hasher.init();
  const state = new BigUint64Array(exports.memory.buffer, exports.Hash_GetState(), 32);
  const at = state.indexOf(0x6a09e667f3bcc908n); // SHA-512's first initial value
  return (bytes: Uint8Array) => {
    hasher.init();
    state.set(SHA512_256_IV, at);
    return hasher.update(bytes).digest('binary');
  };
}
