// The floor of a proof: the hash blocks that it needs, each at the bare speed of our own function.
import wasm from '../../../build/bench/floor-wasm.js';
import { fromBinaryText } from '../../../src/common/bytes.js';

/** How many turns of each loop in assembly/bench/floor.ts. */
export type Work = Partial<
  Record<'sha256' | 'sha256Tail' | 'sha512' | 'keccak' | 'blake2b' | 'poseidon2' | 'poseidon3', number>
>;

export function totalWork(claims: { work: Work }[]): Work {
  const total: Record<string, number> = {};
  for (const { work } of claims) {
    for (const [unit, count] of Object.entries(work)) total[unit] = (total[unit] ?? 0) + count;
  }
  return total;
}

export async function loadFloor() {
  const { instance } = await WebAssembly.instantiate(fromBinaryText(atob(wasm)));
  const loops = instance.exports as Record<string, (count: number) => void>;
  return (work: Work) => {
    for (const [unit, count] of Object.entries(work)) loops[unit](count);
  };
}
