import { blake2bSource } from './blake2b.js';
import { bn254Source } from './bn254.js';
import { keccakSource } from './keccak.js';
import { poseidonLegacySource } from './poseidon-legacy.js';
import { sha256Source, sha256TailSource, sha512Source } from './sha2.js';

/** AssemblyScript that is unrolled or computed by a script, by its name under assembly/generated/. */
export const generatedSources: Record<string, () => string> = {
  blake2b: blake2bSource,
  bn254: bn254Source,
  keccak: keccakSource,
  'poseidon-legacy': poseidonLegacySource,
  sha256: sha256Source,
  'sha256-tail': sha256TailSource,
  sha512: sha512Source,
};
