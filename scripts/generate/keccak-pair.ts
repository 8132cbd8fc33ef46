/** Writes Keccak-f[1600] for two states at once, one in each half of a SIMD vector. Laid out as keccak.ts is. */
import { FIVE, lane, rotations, roundConstants } from './keccak.js';

const xor = (a: string, b: string): string => `v128.xor(${a}, ${b})`;
const rotate = (name: string, by: number): string =>
  by ? `v128.or(i64x2.shl(${name}, ${by}), i64x2.shr_u(${name}, ${64 - by}))` : name;

function row(from: string, to: string, y: number): string[] {
  const gather = FIVE.map((x) => {
    const source = lane(x + 3 * y, x);
    return `t = ${xor(`v128.load(${from}, ${16 * source})`, `d${source % 5}`)}; b${x} = ${rotate('t', rotations()[source]!)};`;
  });
  const mix = FIVE.map((x) => {
    const chi = xor(`b${x}`, `v128.andnot(b${(x + 2) % 5}, b${(x + 1) % 5})`);
    const value = lane(x, y) ? chi : xor(chi, 'v128.load64_splat(CONSTANTS + round)');
    return `t = ${value}; v128.store(${to}, t, ${16 * lane(x, y)}); c${x} = ${y ? xor(`c${x}`, 't') : 't'};`;
  });
  return [...gather, ...mix];
}

function round(from: string, to: string): string[] {
  const theta = FIVE.map((x) => `d${x} = ${xor(`c${(x + 4) % 5}`, rotate(`c${(x + 1) % 5}`, 1))};`);
  return [...theta, ...FIVE.flatMap((y) => row(from, to, y)), 'round += 8;'];
}

export function keccakPairSource(): string {
  const column = (x: number): string => FIVE.map((y) => `v128.load(STATES, ${16 * lane(x, y)})`).reduce(xor);
  return `const CONSTANTS = memory.data<u64>([${roundConstants().join(', ')}]);
export const STATES = memory.data(400, 16);
const OTHER = memory.data(400, 16);

export function permutePair(): void {
  let t: v128, ${FIVE.map((x) => `b${x}: v128, d${x}: v128`).join(', ')};
  ${FIVE.map((x) => `let c${x} = ${column(x)};`).join('\n  ')}
  for (let round: usize = 0; round < 192; ) {
    ${[...round('STATES', 'OTHER'), ...round('OTHER', 'STATES')].join('\n    ')}
  }
}
`;
}
