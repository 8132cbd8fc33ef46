// A module hook for the process that generates the inputs: it puts a counter in each core function of @noble/hashes.
const CORES = {
  sha256: /^function sha256Compress\(.*\{/m,
  sha512: /^function sha512Compress\(.*\{/m,
  keccak: /^export function _keccakP1600BI\(.*\{/m,
  blake2b: /^ +compress\(msg, offset, isLast\) \{/m,
};

export async function load(url, context, nextLoad) {
  const loaded = await nextLoad(url, context);
  if (!/@noble\/hashes\/(sha2|sha3|blake2)\.js$/.test(url) || !loaded.source) return loaded;
  let source = String(loaded.source);
  for (const [hash, core] of Object.entries(CORES)) {
    source = source.replace(core, `$& if (globalThis.hashedBlocks) globalThis.hashedBlocks.${hash}++;`);
  }
  return { ...loaded, source };
}
