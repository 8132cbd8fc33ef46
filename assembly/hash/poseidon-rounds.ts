/** The Poseidon permutation, in the form that poseidon-plan.ts explains. */
import { ZERO, at, copy, fifthPower, fromBytes, plainToBytes } from '../field/bn254';
import { dot, multiply } from '../generated/bn254';
import { HALF, MAX_PARTIAL_ROUNDS, MAX_WIDTH, Plan } from './poseidon-plan';

const state = memory.data(36 * MAX_WIDTH, 8);
const raised = memory.data(36 * MAX_WIDTH, 8);
const pairs = memory.data(36 * 2 * MAX_PARTIAL_ROUNDS, 8);

/** Mixes the raised cells and adds the constants of the next round. */
function mix(plan: Plan, round: i32, rows: i32): void {
  const width = plan.width;
  const constants = at(plan.constants, (round + 1) * width);
  for (let i = 0; i < rows; i++) {
    dot(at(state, i), at(plan.matrix, i * width), raised, width, at(constants, i), ZERO);
  }
}

function raiseAll(width: i32): void {
  for (let i = 0; i < width; i++) fifthPower(at(raised, i), at(state, i));
}

function fullRounds(plan: Plan, first: i32, count: i32): void {
  for (let round = first; round < first + count; round++) {
    raiseAll(plan.width);
    mix(plan, round, plan.width);
  }
}

function partialRounds(plan: Plan): void {
  const k = plan.width - 1;
  for (let round = 0; round < k; round++) {
    fifthPower(raised, state);
    copy(at(raised, 1), at(state, 1), k);
    mix(plan, HALF + round, round < k - 1 ? k + 1 : 1);
    copy(at(pairs, 2 * round), raised);
    copy(at(pairs, 2 * round + 1), state);
  }
  let step = plan.steps;
  let window = pairs;
  for (let round = k; round < plan.partialRounds; round++) {
    const u = at(window, 2 * k);
    fifthPower(u, at(u, -1));
    dot(at(u, 1), step, window, 2 * k, at(step, 2 * k), u);
    step = at(step, 2 * k + 1);
    window = at(window, 2);
  }
  multiply(state, at(window, 2 * k - 1), plan.unscale);
  for (let i = 1; i <= k; i++) {
    dot(at(state, i), step, window, 2 * k, at(step, 2 * k), ZERO);
    step = at(step, 2 * k + 1);
  }
}

/** Permutes a state that is zero but for `count` inputs from cell `first` on, and writes cell 0 to `out`. */
export function permute(plan: Plan, inputs: usize, first: i32, count: i32, out: usize): void {
  const width = plan.width;
  copy(state, plan.constants, width);
  for (let i = 0; i < count; i++) fromBytes(at(state, first + i), inputs + 32 * i, at(state, first + i));
  fullRounds(plan, 0, HALF);
  partialRounds(plan);
  fullRounds(plan, HALF + plan.partialRounds, HALF - 1);
  raiseAll(width);
  dot(state, plan.lastRow, raised, width, ZERO, ZERO);
  plainToBytes(out, state);
}
