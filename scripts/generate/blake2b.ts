/** Writes BLAKE2b's compression function (RFC 7693, section 3.2), unrolled, with its state in locals. */

/** The first 64 fractional bits of the square roots of the first eight primes. */
const IV = (
  '6a09e667f3bcc908 bb67ae8584caa73b 3c6ef372fe94f82b a54ff53a5f1d36f1 ' +
  '510e527fade682d1 9b05688c2b3e6c1f 1f83d9abfb41bd6b 5be0cd19137e2179'
)
  .split(' ')
  .map((word) => `0x${word}`);

/** The order in which each round takes the message words, a hex digit to a word. */
const SIGMA = (
  '0123456789abcdef ea489fd61c02b753 b8c052fdae367194 7931dcbe265a40f8 905724afe1bc683d ' +
  '2c6a0b834d75fe19 c51fed4a0763928b db7ec13950f4862a 6fe9b308c2d714a5 a2847615fb9e3cd0'
).split(' ');

/** Mixes the four columns, then the four diagonals, a step of all four at a time. */
function round(order: string): string[] {
  const steps = [32, 24, 16, 63];
  return [0, 1].flatMap((slant) =>
    steps.flatMap((rotation, step) =>
      [0, 1, 2, 3].map((column) => {
        const [a, b, c, d] = [0, 1, 2, 3].map((row) => `v${4 * row + ((column + slant * row) % 4)}`);
        if (step % 2) return `${c} += ${d}; ${b} = rotr<u64>(${b} ^ ${c}, ${rotation});`;
        const word = parseInt(order[8 * slant + 2 * column + step / 2]!, 16);
        return `${a} = ${a} + load<u64>(block, ${8 * word}) + ${b}; ${d} = rotr<u64>(${d} ^ ${a}, ${rotation});`;
      }),
    ),
  );
}

export function blake2bSource(): string {
  const each = (line: (word: string, i: number) => string): string => IV.map(line).join('\n  ');
  return `export const IV = memory.data<u64>([${IV.join(', ')}]);
export const STATE = memory.data(64, 16);

export function compress(block: usize, counter: u64, lastMask: u64): void {
  ${each((word, i) => `let v${i} = load<u64>(STATE, ${8 * i}), v${i + 8}: u64 = ${word};`)}
  v12 ^= counter;
  v14 ^= lastMask;
  ${[...SIGMA, ...SIGMA.slice(0, 2)].flatMap(round).join('\n  ')}
  ${each((_, i) => `store<u64>(STATE, load<u64>(STATE, ${8 * i}) ^ v${i} ^ v${i + 8}, ${8 * i});`)}
}
`;
}
