/** The benchmark's floor: each hash's core function in a bare loop. Built by test/bench/run.ts, never shipped. */
import { compress as compressBlake2b } from '../generated/blake2b';
import { permute } from '../generated/keccak';
import { compress as compressSha256 } from '../generated/sha256';
import { finish } from '../generated/sha256-tail';
import { compress as compressSha512 } from '../generated/sha512';
import { poseidon } from '../hash/poseidon';

// Exported, or the compiler would copy them into the loops, where they are not the code that kernels run.
export { compressBlake2b, compressSha256, compressSha512, finish, permute };

// Each turn changes the state that the next one reads, so no compiler can leave one out.
const STATE = memory.data(96, 16);
const BLOCK = memory.data(256, 16);

export function sha256(count: i32): void {
  while (count--) compressSha256(STATE, BLOCK);
}

/** A last block whose schedule is known beforehand. */
export function sha256Tail(count: i32): void {
  while (count--) finish(STATE, BLOCK, STATE);
}

export function sha512(count: i32): void {
  while (count--) compressSha512(STATE, BLOCK);
}

export function keccak(count: i32): void {
  while (count--) permute();
}

export function blake2b(count: i32): void {
  while (count--) compressBlake2b(BLOCK, count, 0);
}

const ELEMENTS = memory.data(96, 16);

export function poseidon2(count: i32): void {
  while (count--) poseidon(ELEMENTS, 2, ELEMENTS);
}

export function poseidon3(count: i32): void {
  while (count--) poseidon(ELEMENTS, 3, ELEMENTS);
}
