/** Writes SHA-512's compression function (FIPS 180-4, section 6.4.2) with its state in locals. */

function firstPrimes(count: number): bigint[] {
  const primes: bigint[] = [];
  for (let n = 2n; primes.length < count; n++) if (primes.every((prime) => n % prime)) primes.push(n);
  return primes;
}

/** The first 64 fraction bits of the cube root. */
function roundConstant(prime: bigint): string {
  let root = 0n;
  for (let bit = 1n << 67n; bit; bit >>= 1n) if ((root | bit) ** 3n <= prime << 192n) root |= bit;
  return `0x${BigInt.asUintN(64, root).toString(16)}`;
}

const STATE = [...'abcdefgh'];
const word = (i: number): string => `w${i % 16}`;

// Nested rotations need fewer register copies than three side by side.
const bigSigma0 = (x: string): string => `rotr(rotr(rotr(${x}, 5) ^ ${x}, 6) ^ ${x}, 28)`;
const bigSigma1 = (x: string): string => `rotr(rotr(rotr(${x}, 23) ^ ${x}, 4) ^ ${x}, 14)`;
const smallSigma0 = (x: string): string => `(rotr(rotr(${x}, 7) ^ ${x}, 1) ^ (${x} >> 7))`;
const smallSigma1 = (x: string): string => `(rotr(rotr(${x}, 42) ^ ${x}, 19) ^ (${x} >> 6))`;

function schedule(i: number): string {
  return `${word(i)} += ${smallSigma0(word(i + 1))} + ${word(i + 9)} + ${smallSigma1(word(i + 14))};`;
}

/** The variables rotate through the roles instead of being moved. */
function round(i: number, constant: string): string {
  const [a, b, c, d, e, f, g, h] = STATE.map((_, role) => STATE[(role - i) & 7]!);
  return `${h} += ${constant} + ${word(i)} + (${g} ^ (${e} & (${f} ^ ${g}))) + ${bigSigma1(e!)};
    ${d} += ${h};
    ${h} += ${bigSigma0(a!)} + (${b} ^ ((${a} ^ ${b}) & (${b} ^ ${c})));`;
}

const lines = (count: number, line: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => line(i)).join('\n    ');

/** Sixteen rounds to a turn of the loop: unrolling all 80 is larger and, in V8, slower. */
export function sha512Source(): string {
  const constants = firstPrimes(80).map(roundConstant);
  return `
const ROUND_CONSTANTS = memory.data<u64>([${constants.slice(16).join(', ')}]);

export function compress(state: usize, block: usize): void {
  ${lines(8, (i) => `let ${STATE[i]} = load<u64>(state, ${8 * i});`)}
  ${lines(16, (i) => `let ${word(i)} = bswap<u64>(load<u64>(block, ${8 * i}));`)}
  ${lines(16, (i) => round(i, constants[i]!))}
  for (let k = ROUND_CONSTANTS; k < ROUND_CONSTANTS + 512; k += 128) {
    ${lines(16, (i) => `${schedule(i)}\n    ${round(i, `load<u64>(k, ${8 * i})`)}`)}
  }
  ${lines(8, (i) => `store<u64>(state, load<u64>(state, ${8 * i}) + ${STATE[i]}, ${8 * i});`)}
}
`;
}
