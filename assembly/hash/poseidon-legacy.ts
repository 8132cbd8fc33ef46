/** The Poseidon of go-iden3-core v0.0.8: always six cells, none reserved, and one constant a round. */
import { ZERO, at, fromBytes, subtract } from '../field/bn254';
import { MATRIX_SEEDS, ROUND_CONSTANTS } from '../generated/poseidon-legacy';
import { HALF, Plan, allocate, makePlan } from './poseidon-plan';
import { permute } from './poseidon-rounds';

const WIDTH = 6;
const PARTIAL_ROUNDS = 57;
let plan: usize = 0;

function derivePlan(): Plan {
  const count = (2 * HALF + PARTIAL_ROUNDS) * WIDTH;
  const constants = allocate(count);
  for (let i = 0; i < count; i++) fromBytes(at(constants, i), ROUND_CONSTANTS + 32 * (i / WIDTH));
  const seeds = allocate(2 * WIDTH);
  for (let i = 0; i < 2 * WIDTH; i++) {
    fromBytes(at(seeds, i), MATRIX_SEEDS + 32 * i);
    if (i >= WIDTH) subtract(at(seeds, i), ZERO, at(seeds, i));
  }
  return makePlan(WIDTH, PARTIAL_ROUNDS, constants, seeds, at(seeds, WIDTH));
}

/** Hashes 1 to 6 elements of 32 bytes, each below p. `out` may overlap them. */
export function legacyPoseidon(inputs: usize, count: i32, out: usize): void {
  if (count < 1 || count > WIDTH) unreachable();
  if (!plan) plan = changetype<usize>(derivePlan());
  permute(changetype<Plan>(plan), inputs, 0, count, out);
}
