/** Writes the compression functions of SHA-256 and SHA-512 (FIPS 180-4, section 6) with their state in locals. */

type Amounts = readonly [number, number, number];

interface Variant {
  bits: 32 | 64;
  rounds: number;
  /** Three rotations each. */
  bigSigma: readonly [Amounts, Amounts];
  /** Two rotations and a shift each. */
  smallSigma: readonly [Amounts, Amounts];
}

function firstPrimes(count: number): bigint[] {
  const primes: bigint[] = [];
  for (let n = 2n; primes.length < count; n++) if (primes.every((prime) => n % prime)) primes.push(n);
  return primes;
}

/** The first fraction bits of the cube root. */
function roundConstant(prime: bigint, bits: number): string {
  let root = 0n;
  for (let bit = 1n << BigInt(bits + 3); bit; bit >>= 1n) {
    if ((root | bit) ** 3n <= prime << BigInt(3 * bits)) root |= bit;
  }
  return `0x${BigInt.asUintN(bits, root).toString(16)}`;
}

const roundConstants = ({ bits, rounds }: Variant): string[] =>
  firstPrimes(rounds).map((prime) => roundConstant(prime, bits));

const STATE = [...'abcdefgh'];
const word = (i: number): string => `w${i % 16}`;

// Nested rotations need fewer register copies; three side by side are done sooner.
const sideBySide = (x: string, [p, q, r]: Amounts): string =>
  `(rotr(${x}, ${p}) ^ rotr(${x}, ${q}) ^ rotr(${x}, ${r}))`;
const nested = (x: string, [p, q, r]: Amounts): string =>
  `rotr(rotr(rotr(${x}, ${r - q}) ^ ${x}, ${q - p}) ^ ${x}, ${p})`;
const small = (x: string, [p, q, shift]: Amounts): string =>
  `(rotr(rotr(${x}, ${q - p}) ^ ${x}, ${p}) ^ (${x} >> ${shift}))`;

function schedule({ smallSigma }: Variant, i: number): string {
  return `${word(i)} += ${small(word(i + 1), smallSigma[0])} + ${word(i + 9)} + ${small(word(i + 14), smallSigma[1])};`;
}

/** The variables rotate through the roles instead of being moved. The term that is ready last is added last. */
function round({ bigSigma }: Variant, i: number, input: string, big: typeof nested = nested): string {
  const [a, b, c, d, e, f, g, h] = STATE.map((_, role) => STATE[(role - i) & 7]!);
  return `${h} = ${h} + ${input} + (${g} ^ (${e} & (${f} ^ ${g}))) + ${big(e!, bigSigma[1])};
    ${d} += ${h};
    ${h} = ${h} + (${b} ^ ((${a} ^ ${b}) & (${b} ^ ${c}))) + ${big(a!, bigSigma[0])};`;
}

const lines = (count: number, line: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => line(i)).join('\n    ');

/** Sixteen rounds to a turn of the loop: unrolling them all is larger and, in V8, slower. */
function compressSource(variant: Variant): string {
  const { bits, rounds } = variant;
  const [type, size] = [`u${bits}`, bits / 8];
  const constants = roundConstants(variant);
  return `
const ROUND_CONSTANTS = memory.data<${type}>([${constants.slice(16).join(', ')}]);

export function compress(state: usize, block: usize): void {
  ${lines(8, (i) => `let ${STATE[i]} = load<${type}>(state, ${size * i});`)}
  ${lines(16, (i) => `let ${word(i)} = bswap<${type}>(load<${type}>(block, ${size * i}));`)}
  ${lines(16, (i) => round(variant, i, `${constants[i]} + ${word(i)}`))}
  for (let k = ROUND_CONSTANTS; k < ROUND_CONSTANTS + ${size * (rounds - 16)}; k += ${size * 16}) {
    ${lines(16, (i) => `${schedule(variant, i)}\n    ${round(variant, i, `load<${type}>(k, ${size * i}) + ${word(i)}`)}`)}
  }
  ${lines(8, (i) => `store<${type}>(state, load<${type}>(state, ${size * i}) + ${STATE[i]}, ${size * i});`)}
}
`;
}

const SHA256: Variant = {
  bits: 32,
  rounds: 64,
  bigSigma: [
    [2, 13, 22],
    [6, 11, 25],
  ],
  smallSigma: [
    [7, 18, 3],
    [17, 19, 10],
  ],
};

export const sha256Source = (): string => compressSource(SHA256);

/** The rounds of a last block whose schedule, with the round constants added, is already known. */
export const sha256TailSource = (): string => `
export const ROUND_CONSTANTS = memory.data<u32>([${roundConstants(SHA256).join(', ')}]);

export function finish(state: usize, words: usize, digest: usize): void {
  ${lines(8, (i) => `let ${STATE[i]} = load<u32>(state, ${4 * i});`)}
  for (const end = words + 256; words < end; words += 64) {
    ${lines(16, (i) => round(SHA256, i, `load<u32>(words, ${4 * i})`, sideBySide))}
  }
  ${lines(8, (i) => `store<u32>(digest, bswap<u32>(load<u32>(state, ${4 * i}) + ${STATE[i]}), ${4 * i});`)}
}
`;

export const sha512Source = (): string =>
  compressSource({
    bits: 64,
    rounds: 80,
    bigSigma: [
      [28, 34, 39],
      [14, 18, 41],
    ],
    smallSigma: [
      [1, 8, 7],
      [19, 61, 6],
    ],
  });
