/**
 * Montgomery arithmetic in the BN254 scalar field, on 9 limbs of 29 bits (R = 2^261). A 64-bit column holds
 * 63 products of limbs without a carry: six products of elements and one reduction.
 */
export const PRIME = 21888242871839275222246405745257275088548364400416034343698204186575808495617n;

const LIMBS = 9;
const BITS = 29n;
const MASK = (1n << BITS) - 1n;
const R = 1n << (BITS * BigInt(LIMBS));

const upTo = (count: number): number[] => [...Array(count).keys()];
const lines = (count: number, line: (i: number) => string): string => upTo(count).map(line).join('\n');
const limbsOf = (n: bigint): bigint[] => upTo(LIMBS).map((i) => (n >> (BITS * BigInt(i))) & MASK);
const constant = (name: string, n: bigint): string =>
  `export const ${name} = memory.data<u32>([${limbsOf(n).join(', ')}]);`;

const P = limbsOf(PRIME);
/** The i for which limbs i and column - i both exist. */
const pairsIn = (column: number): number[] =>
  upTo(LIMBS).filter((i) => column - i >= 0 && column - i < LIMBS);
const limb = (element: string, i: number): string => `<u64>load<u32>(${element}, ${4 * i})`;
const loadAll = (name: string): string => lines(LIMBS, (i) => `const ${name}${i} = ${limb(name, i)};`);

const product = (column: number): string[] => pairsIn(column).map((i) => `a${i} * b${column - i}`);
const squared = (column: number): string[] =>
  pairsIn(column)
    .filter((i) => 2 * i <= column)
    .map((i) => (2 * i === column ? `a${i} * a${i}` : `d${i} * a${column - i}`));

/** Stores the sum of the columns, divided by R. The carry is added last, so that columns overlap in the CPU. */
function reduction(termsOf: (column: number) => string[]): string {
  // p = 1 + 2^28 mod 2^29, and so -1/p = 2^28 - 1: shifts replace the two products that each column waits for.
  const columns = lines(2 * LIMBS, (k) => {
    const multiples = pairsIn(k)
      .filter((i) => i < k)
      .map((i) => `q${i} * ${P[k - i]}`);
    const sum = `sum = ${[...termsOf(k), ...multiples, `(sum >> ${BITS})`].join(' + ')};`;
    return k < LIMBS
      ? `${sum}\nconst q${k} = ((sum << 28) - sum) & ${MASK};\nsum += q${k} + (q${k} << 28);`
      : `${sum}\nstore<u32>(out, <u32>sum & ${MASK}, ${4 * (k - LIMBS)});`;
  });
  return `let sum: u64 = 0;\n${columns}`;
}

export function bn254Source(): string {
  return `${constant('PRIME', PRIME)}
${constant('ONE', R % PRIME)}
${constant('MINUS_ONE', PRIME - (R % PRIME))}
${constant('R_SQUARED', (R * R) % PRIME)}
export const PRIME_WORDS = memory.data<u64>([${upTo(4).map((i) => BigInt.asUintN(64, PRIME >> BigInt(64 * i)))}]);

export function multiply(out: usize, a: usize, b: usize): void {
${loadAll('a')}
${loadAll('b')}
${reduction(product)}
}

export function square(out: usize, a: usize): void {
${loadAll('a')}
${lines(LIMBS - 1, (i) => `const d${i} = a${i} << 1;`)}
${reduction(squared)}
}

/** out = a[0] * b[0] + ... + a[count - 1] * b[count - 1] + x + y, with one reduction. count is at least 1. */
export function dot(out: usize, a: usize, b: usize, count: i32, x: usize, y: usize): void {
${lines(2 * LIMBS, (k) => `let c${k}: u64 = ${k < LIMBS ? 0 : `${limb('x', k - LIMBS)} + ${limb('y', k - LIMBS)}`};`)}
let room = 6;
while (true) {
${loadAll('a')}
${loadAll('b')}
${lines(2 * LIMBS - 1, (k) => `c${k} += ${product(k).join(' + ')};`)}
if (--count == 0) break;
a += ${4 * LIMBS};
b += ${4 * LIMBS};
if (--room == 0) {
room = 6;
${lines(2 * LIMBS - 1, (k) => `c${k + 1} += c${k} >> ${BITS}; c${k} &= ${MASK};`)}
}
}
${reduction((k) => [`c${k}`])}
}
`;
}
