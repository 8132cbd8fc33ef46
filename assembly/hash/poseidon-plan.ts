/**
 * Turns Poseidon's plain constants into those of a faster equivalent.
 *
 * In partial round r only cell 0 is raised: u[r] = s[r]^5. The other k = width - 1 cells change linearly, so
 * they are a fixed linear function of the last k pairs (u[r], s[r + 1]), the "window". After k plain rounds we
 * therefore drop them, get each s from the window by one dot product, and recover them at the end. Each s is
 * also scaled so that the newest u has the coefficient 1. That leaves 2k products and one reduction a round,
 * where sparse matrices take 2k + 1 products and k + 1 reductions.
 */
import {
  SIZE,
  ZERO,
  at,
  copy,
  fifthPower,
  invert,
  multiplyAdd,
  normalize,
  subtract,
  toPlain,
} from '../field/bn254';
import { ONE, dot, multiply } from '../generated/bn254';

export const MAX_WIDTH = 17;
export const MAX_PARTIAL_ROUNDS = 70;
/** Full rounds before the partial ones, and after. */
export const HALF = 4;

/** Holds the plans of all widths at once. Zeros add nothing to the binary, and untouched pages cost nothing. */
const ARENA_BYTES = 5 << 18;
const arena = memory.data(ARENA_BYTES, 8);
let arenaUsed: usize = 0;

/** Elements that start as zero and are never freed. */
export function allocate(count: i32): usize {
  const start = arena + arenaUsed;
  arenaUsed += <usize>count * SIZE;
  if (arenaUsed > <usize>ARENA_BYTES) unreachable();
  return start;
}

/** A view of memory: it is cast from an address, never constructed. */
export class Plan {
  width: i32;
  partialRounds: i32;
  /** `width` for each round. */
  constants: usize;
  matrix: usize;
  /** Row 0 of the matrix, out of Montgomery form. */
  lastRow: usize;
  /** For each partial round from k on, then for each dropped cell: 2k coefficients and a constant. */
  steps: usize;
  /** Undoes the scale of the last s. */
  unscale: usize;
}

/** The matrix is 1 / (x[i] + y[j]). */
export function makePlan(width: i32, partialRounds: i32, constants: usize, x: usize, y: usize): Plan {
  const plan = changetype<Plan>(allocate(1));
  plan.width = width;
  plan.partialRounds = partialRounds;
  plan.constants = constants;
  plan.matrix = allocate(width * width);
  plan.lastRow = allocate(width);
  plan.steps = allocate(partialRounds * (2 * width - 1));
  plan.unscale = allocate(1);
  for (let i = 0; i < width * width; i++) {
    const entry = at(plan.matrix, i);
    multiplyAdd(entry, at(x, i / width), ONE, at(y, i % width));
    invert(entry, entry);
    if (i < width) toPlain(at(plan.lastRow, i), entry);
  }
  solveWindow(plan);
  writeSteps(plan);
  return plan;
}

/** Each cell as a linear form in 3k unknowns, a column of `width` cells for each: the window, then the k cells before it. */
const forms = memory.data(36 * 3 * MAX_WIDTH * MAX_WIDTH, 8);
const cells = memory.data(36 * MAX_WIDTH, 8);
const mixed = memory.data(36 * MAX_WIDTH, 8);
const factor = memory.data(36, 8);

/** state = matrix * state + addends. */
function mix(plan: Plan, state: usize, addends: usize): void {
  const width = plan.width;
  for (let i = 0; i < width; i++) {
    dot(at(mixed, i), at(plan.matrix, i * width), state, width, addends ? at(addends, i) : ZERO, ZERO);
    normalize(at(mixed, i));
  }
  copy(state, mixed, width);
}

/** Runs k rounds on unknowns. Each new s gives an equation, which eliminates one of the cells before the window. */
function solveWindow(plan: Plan): void {
  const width = plan.width;
  const k = width - 1;
  memory.fill(forms, 0, <usize>(3 * k * width) * SIZE);
  for (let i = 0; i < k; i++) copy(at(forms, (2 * k + i) * width + i + 1), ONE);
  for (let round = 0; round < k; round++) {
    copy(at(forms, 2 * round * width), ONE);
    for (let j = 0; j < 3 * k; j++) mix(plan, at(forms, j * width), 0);
    // Row 0 becomes "the form of s, minus s", which is zero. No pivot is zero for the constants in use.
    subtract(at(forms, (2 * round + 1) * width), ZERO, ONE);
    const pivot = at(forms, (2 * k + round) * width);
    invert(factor, pivot);
    subtract(factor, ZERO, factor);
    for (let i = 0; i < width; i++) multiply(at(cells, i), at(pivot, i), factor);
    for (let j = 0; j < 3 * k; j++) {
      const column = at(forms, j * width);
      for (let i = k; i >= 0; i--) multiplyAdd(at(column, i), at(cells, i), column, at(column, i));
    }
  }
}

/** The pairs (u, s) of a run in which every u is 0: what the round constants alone contribute. */
const offsets = memory.data(36 * 2 * MAX_PARTIAL_ROUNDS, 8);
/** What each u and s must be multiplied by to undo its scale. */
const unscales = memory.data(36 * 2 * MAX_PARTIAL_ROUNDS, 8);
const scale = memory.data(36, 8);
const scaleStep = memory.data(36, 8);

/** Completes a step that gives `scale` times a cell, from its coefficients for the unscaled window before `round`. */
function finishStep(step: usize, k: i32, round: i32, offset: usize): void {
  const start = 2 * (round - k);
  const constant = at(step, 2 * k);
  dot(constant, step, at(offsets, start), 2 * k, ZERO, ZERO);
  subtract(constant, offset, constant);
  for (let j = 0; j < 2 * k; j++) multiply(at(step, j), at(step, j), at(unscales, start + j));
  for (let j = 0; j <= 2 * k; j++) multiply(at(step, j), at(step, j), scale);
}

function writeSteps(plan: Plan): void {
  const width = plan.width;
  const k = width - 1;
  let step = plan.steps;
  memory.fill(cells, 0, <usize>width * SIZE);
  copy(scale, ONE);
  copy(plan.unscale, ONE);
  invert(scaleStep, plan.matrix);
  for (let round = 0; round < plan.partialRounds; round++) {
    copy(cells, ZERO);
    mix(plan, cells, at(plan.constants, (HALF + round + 1) * width));
    copy(at(offsets, 2 * round + 1), cells);
    fifthPower(plan.unscale, plan.unscale);
    copy(at(unscales, 2 * round), plan.unscale);
    if (round >= k) {
      multiply(plan.unscale, plan.unscale, plan.matrix);
      fifthPower(scale, scale);
      multiply(scale, scale, scaleStep);
      for (let j = 0; j < 2 * k; j++) dot(at(step, j), plan.matrix, at(forms, j * width), width, ZERO, ZERO);
      finishStep(step, k, round, cells);
      step = at(step, 2 * k + 1);
    }
    copy(at(unscales, 2 * round + 1), plan.unscale);
  }
  copy(scale, ONE);
  for (let i = 1; i < width; i++) {
    for (let j = 0; j < 2 * k; j++) copy(at(step, j), at(forms, j * width + i));
    finishStep(step, k, plan.partialRounds, at(cells, i));
    step = at(step, 2 * k + 1);
  }
}
