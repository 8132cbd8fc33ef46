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

/** One row of the next state: theta, rho and pi of five lanes, then chi and iota. */
function row(from: string, to: string, y: number): string[] {
  const amounts = rotations();
  const gather = FIVE.map((x) => {
    const source = lane(x + 3 * y, x);
    return `b${x} = rotl<u64>(load<u64>(${from}, ${8 * source}) ^ d${source % 5}, ${amounts[source]});`;
  });
  const mix = FIVE.map((x) => {
    const iota = lane(x, y) ? '' : ' ^ load<u64>(CONSTANTS + round)';
    const value = `b${x} ^ (~b${(x + 1) % 5} & b${(x + 2) % 5})${iota}`;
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
  return `const CONSTANTS = memory.data<u64>([${roundConstants().join(', ')}]);
export const STATE = memory.data(200, 16);
const OTHER = memory.data(200, 16);

export function permute(): void {
  let t: u64, ${FIVE.map((x) => `b${x}: u64, d${x}: u64`).join(', ')};
  ${FIVE.map((x) => `let c${x} = ${column(x)};`).join('\n  ')}
  for (let round: usize = 0; round < 192; ) {
    ${[...round('STATE', 'OTHER'), ...round('OTHER', 'STATE')].join('\n    ')}
  }
}
`;
}
