/** Writes Keccak-f[1600] (FIPS 202, section 3). Constants and rotations are derived as the standard says. */

const FIVE = [0, 1, 2, 3, 4];
const lane = (x: number, y: number): number => (x % 5) + 5 * (y % 5);

function roundConstants(): string[] {
  let register = 1;
  return Array.from({ length: 24 }, () => {
    let constant = 0n;
    for (let j = 0; j < 7; j++) {
      if (register & 1) constant |= 1n << BigInt(2 ** j - 1);
      register = (register << 1) ^ (register & 0x80 ? 0x171 : 0);
    }
    return `0x${constant.toString(16)}`;
  });
}

function rotations(): number[] {
  const amounts = [0];
  for (let t = 0, x = 1, y = 0; t < 24; t++, [x, y] = [y, (2 * x + 3 * y) % 5]) {
    amounts[lane(x, y)] = (((t + 1) * (t + 2)) / 2) % 64;
  }
  return amounts;
}

/**
 * WebAssembly has no scalar and-not. With these lanes kept inverted between rounds, chi needs few NOTs:
 * the lane complementing transform of the Keccak team's implementation overview.
 */
const INVERTED = [1, 2, 8, 12, 17, 20];
const isInverted = (index: number): boolean => INVERTED.includes(index);

/** Theta adds two whole columns to a lane, and with them their inversions. */
function isInvertedAfterTheta(index: number): boolean {
  const terms = [index, ...FIVE.flatMap((y) => [lane(index + 4, y), lane(index + 1, y)])];
  return terms.filter(isInverted).length % 2 === 1;
}

/** `first ^ (~second & third)` on the row's lanes as they are held, and inverted if lane (x, y) is kept so. */
function chi(x: number, y: number): string {
  const [first, second, third] = [x, x + 1, x + 2].map((i) => ({
    name: `b${i % 5}`,
    inverted: isInvertedAfterTheta(lane(i + 3 * y, i)),
  }));
  const held = ({ name, inverted }: NonNullable<typeof first>, wanted: boolean): string =>
    inverted === wanted ? name : `~${name}`;
  const and = `(${held(second!, true)} & ${held(third!, false)})`;
  // The inverse of `and`, by De Morgan's law.
  const or = `(${held(second!, false)} | ${held(third!, true)})`;
  const wanted = isInverted(lane(x, y));
  const forms = [`${held(first!, wanted)} ^ ${and}`, `${held(first!, !wanted)} ^ ${or}`];
  // The shorter has fewer NOTs.
  return forms.sort((a, b) => a.length - b.length)[0]!;
}

/** One row of the next state: theta, rho and pi of five lanes, then chi and iota. */
function row(from: string, to: string, y: number): string[] {
  const amounts = rotations();
  const gather = FIVE.map((x) => {
    const source = lane(x + 3 * y, x);
    return `b${x} = rotl<u64>(load<u64>(${from}, ${8 * source}) ^ d${source % 5}, ${amounts[source]});`;
  });
  const mix = FIVE.map((x) => {
    const iota = lane(x, y) ? '' : ' ^ load<u64>(CONSTANTS + round)';
    const value = chi(x, y) + iota;
    return `t = ${value}; store<u64>(${to}, t, ${8 * lane(x, y)}); c${x} ${y ? '^=' : '='} t;`;
  });
  return [...gather, ...mix];
}

function round(from: string, to: string): string[] {
  const theta = FIVE.map((x) => `d${x} = c${(x + 4) % 5} ^ rotl<u64>(c${(x + 1) % 5}, 1);`);
  return [...theta, ...FIVE.flatMap((y) => row(from, to, y)), 'round += 8;'];
}

/**
 * 25 lanes fit no register file, so a round reads one copy of the state and writes the other, row by row.
 * Two rounds to a turn of the loop make every address a constant.
 */
export function keccakSource(): string {
  const column = (x: number): string => FIVE.map((y) => `load<u64>(STATE, ${8 * lane(x, y)})`).join(' ^ ');
  const invert = INVERTED.map((i) => `store<u64>(STATE, ~load<u64>(STATE, ${8 * i}), ${8 * i});`).join(
    '\n  ',
  );
  return `const CONSTANTS = memory.data<u64>([${roundConstants().join(', ')}]);
export const STATE = memory.data(200, 16);
const OTHER = memory.data(200, 16);

export function permute(): void {
  let t: u64, ${FIVE.map((x) => `b${x}: u64, d${x}: u64`).join(', ')};
  ${invert}
  ${FIVE.map((x) => `let c${x} = ${column(x)};`).join('\n  ')}
  for (let round: usize = 0; round < 192; ) {
    ${[...round('STATE', 'OTHER'), ...round('OTHER', 'STATE')].join('\n    ')}
  }
  ${invert}
}
`;
}
