/**
 * The BN254 scalar field. An element is 9 limbs of 29 bits in Montgomery form; outside the kernel it is 32
 * little-endian bytes. Products are left below 2p, not p: R is 169p, so small multiples of p do not grow.
 */
import { MINUS_ONE, ONE, PRIME, PRIME_WORDS, R_SQUARED, dot, multiply, square } from '../generated/bn254';

/** Bytes in an element. */
export const SIZE: usize = 36;
export const ZERO = memory.data(36, 8);

const MASK: u32 = (1 << 29) - 1;
const scratch = memory.data(36, 8);
const power = memory.data(36, 8);

export function at(elements: usize, index: i32): usize {
  return elements + <usize>index * SIZE;
}

export function copy(to: usize, from: usize, count: i32 = 1): void {
  memory.copy(to, from, <usize>count * SIZE);
}

/** Whether 32 bytes are a number below p. */
export function isInField(bytes: usize): bool {
  for (let offset = 24; offset >= 0; offset -= 8) {
    const word = load<u64>(bytes + offset);
    const limit = load<u64>(PRIME_WORDS + offset);
    if (word != limit) return word < limit;
  }
  return false;
}

/** Subtracts p until the element is below it. */
export function normalize(element: usize): void {
  while (true) {
    let difference = 0;
    for (let i: usize = 0; i < SIZE; i += 4) {
      difference = load<i32>(element + i) - load<i32>(PRIME + i) + (difference >> 29);
      store<u32>(scratch + i, difference & MASK);
    }
    if (difference < 0) return;
    copy(element, scratch);
  }
}

/** out = the number in 32 bytes + addend. */
export function fromBytes(out: usize, bytes: usize, addend: usize = ZERO): void {
  for (let i: usize = 0; i < 8; i++) {
    const bit = i * 29;
    // The last word starts early, to stay inside the 32 bytes.
    const start = min<usize>(bit >> 3, 24);
    store<u32>(scratch + 4 * i, (<u32>(load<u64>(bytes + start) >> (<u64>(bit - start * 8)))) & MASK);
  }
  store<u32>(scratch, load<u32>(bytes, 28) >> 8, 32);
  dot(out, scratch, R_SQUARED, 1, addend, ZERO);
}

/** Leaves Montgomery form. A product with such an element is out of that form too. */
export function toPlain(out: usize, element: usize): void {
  copy(scratch, ZERO);
  store<u32>(scratch, 1);
  multiply(out, element, scratch);
}

export function plainToBytes(bytes: usize, plain: usize): void {
  normalize(plain);
  let pending: u64 = 0;
  let bits: u64 = 0;
  for (let i: usize = 0; i < SIZE; i += 4) {
    pending |= (<u64>load<u32>(plain + i)) << bits;
    bits += 29;
    if (bits < 32) continue;
    store<u32>(bytes, <u32>pending);
    bytes += 4;
    pending >>= 32;
    bits -= 32;
  }
}

export function fifthPower(out: usize, element: usize): void {
  square(power, element);
  square(power, power);
  multiply(out, power, element);
}

// The rest serves the derivation of constants, where speed matters little.

/** out = a * b + c, below p. */
export function multiplyAdd(out: usize, a: usize, b: usize, c: usize): void {
  dot(out, a, b, 1, c, ZERO);
  normalize(out);
}

export function subtract(out: usize, a: usize, b: usize): void {
  multiplyAdd(out, b, MINUS_ONE, a);
}

/** Raises to the power p - 2. */
export function invert(out: usize, element: usize): void {
  copy(power, ONE);
  for (let bit = 253; bit >= 0; bit--) {
    const word = load<u64>(PRIME_WORDS + 8 * (bit >> 6)) - (bit < 64 ? 2 : 0);
    square(power, power);
    if ((word >> (<u64>bit)) & 1) multiply(power, power, element);
  }
  copy(out, power);
}
