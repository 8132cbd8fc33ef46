/** The constants of the Poseidon in go-iden3-core v0.0.8: chains of BLAKE2b-256 digests, reduced mod p. */
import { blake2b } from '@noble/hashes/blake2.js';
import { PRIME } from './bn254.js';

function chain(name: string, seed: string, count: number): string {
  const words: bigint[] = [];
  let digest: Uint8Array = new TextEncoder().encode(seed);
  for (let i = 0; i < count; i++) {
    digest = blake2b(digest, { dkLen: 32 });
    const element = digest.reduceRight((n, byte) => (n << 8n) | BigInt(byte), 0n) % PRIME;
    for (const shift of [0n, 64n, 128n, 192n]) words.push(BigInt.asUintN(64, element >> shift));
  }
  return `export const ${name} = memory.data<u64>([${words.join(', ')}]);\n`;
}

export function poseidonLegacySource(): string {
  return (
    chain('ROUND_CONSTANTS', 'poseidon_constants', 65) + chain('MATRIX_SEEDS', 'poseidon_matrix_0000', 12)
  );
}
