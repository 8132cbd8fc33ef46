/** Climbs from two leaves at once, in two SIMD lanes. The lanes' 64-bit words alternate in memory. */
import { STATES, permutePair } from '../generated/keccak-pair';
import { bitAt } from '../runtime/bytes';
import { LEAF_DEPTH, emptyHash } from './flow-tree';

function placeChildren(lane: usize, hash: usize, side: usize, sibling: usize): void {
  for (let i: usize = 0; i < 32; i += 8) {
    store<u64>(lane + side * 64 + 2 * i, load<u64>(hash + i));
    store<u64>(lane + (side ^ 1) * 64 + 2 * i, load<u64>(sibling + i));
  }
}

/** Carries two leaf hashes up to depth `to`, past empty siblings. */
export function climbPair(a: usize, aPath: usize, b: usize, bPath: usize, to: u32): void {
  for (let depth = LEAF_DEPTH; depth > to; depth--) {
    placeChildren(STATES, a, bitAt(aPath, depth - 1), emptyHash(depth));
    placeChildren(STATES + 8, b, bitAt(bPath, depth - 1), emptyHash(depth));
    // SHA3-256's padding of 64 bytes: word 8 opens it, and word 16 closes it.
    for (let word: usize = 9; word < 25; word++) v128.store(STATES + 16 * word, i64x2.splat(0));
    v128.store(STATES + 16 * 8, i64x2.splat(0x06));
    v128.store(STATES + 16 * 16, i64x2.splat(i64.MIN_VALUE));
    permutePair();
    for (let i: usize = 0; i < 32; i += 8) {
      store<u64>(a + i, load<u64>(STATES + 2 * i));
      store<u64>(b + i, load<u64>(STATES + 2 * i, 8));
    }
  }
}
