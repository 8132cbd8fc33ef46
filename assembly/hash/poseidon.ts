/** circomlib's Poseidon. The constants of a width are derived when it is first used. */
import { at, fromBytes, isInField } from '../field/bn254';
import { drawNumber, seedGrain } from './poseidon-grain';
import { HALF, MAX_WIDTH, Plan, allocate, makePlan } from './poseidon-plan';
import { permute } from './poseidon-rounds';

/** For 1 to 16 inputs. */
const PARTIAL_ROUNDS = memory.data<u8>([56, 57, 56, 60, 60, 63, 64, 63, 60, 66, 60, 65, 70, 60, 64, 68]);
const plans = memory.data(4 * MAX_WIDTH, 4);
const drawn = memory.data(32, 8);

function derivePlan(width: i32): Plan {
  const partialRounds = <i32>load<u8>(PARTIAL_ROUNDS + width - 2);
  const count = (2 * HALF + partialRounds) * width;
  const numbers = allocate(count + 2 * width);
  seedGrain(width, 2 * HALF, partialRounds);
  for (let i = 0; i < count + 2 * width; i++) {
    // Round constants past p are skipped; the matrix's numbers are reduced.
    do drawNumber(drawn);
    while (i < count && !isInField(drawn));
    fromBytes(at(numbers, i), drawn);
  }
  return makePlan(width, partialRounds, numbers, at(numbers, count), at(numbers, count + width));
}

/** Hashes 1 to 16 elements of 32 bytes, each below p. `out` may overlap them. */
export function poseidon(inputs: usize, count: i32, out: usize): void {
  if (count < 1 || count >= MAX_WIDTH) unreachable();
  const slot = plans + 4 * count;
  if (!load<usize>(slot)) store<usize>(slot, changetype<usize>(derivePlan(count + 1)));
  permute(changetype<Plan>(load<usize>(slot)), inputs, 1, count, out);
}
