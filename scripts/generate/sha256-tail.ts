/** Writes SHA-256's rounds for a block whose schedule, with the round constants added, is already known. */

const STATE = [...'abcdefgh'];

function roundConstants(): number[] {
  const primes: number[] = [];
  for (let n = 2; primes.length < 64; n++) if (primes.every((prime) => n % prime)) primes.push(n);
  return primes.map((prime) => Math.floor((Math.cbrt(prime) % 1) * 2 ** 32));
}

function round(i: number): string {
  const [a, b, c, d, e, f, g, h] = STATE.map((_, role) => STATE[(role - i) & 7]!);
  return `${h} += load<u32>(words, ${4 * i}) + (${g} ^ (${e} & (${f} ^ ${g}))) + rotr(rotr(rotr(${e}, 14) ^ ${e}, 5) ^ ${e}, 6);
    ${d} += ${h};
    ${h} += rotr(rotr(rotr(${a}, 9) ^ ${a}, 11) ^ ${a}, 2) + (${b} ^ ((${a} ^ ${b}) & (${b} ^ ${c})));`;
}

export const sha256TailSource = (): string => `
export const ROUND_CONSTANTS = memory.data<u32>([${roundConstants().join(', ')}]);

export function finish(state: usize, words: usize, digest: usize): void {
  ${STATE.map((name, i) => `let ${name} = load<u32>(state, ${4 * i});`).join('\n  ')}
  for (const end = words + 256; words < end; words += 64) {
    ${Array.from({ length: 16 }, (_, i) => round(i)).join('\n    ')}
  }
  ${STATE.map((name, i) => `store<u32>(digest, bswap<u32>(load<u32>(state, ${4 * i}) + ${name}), ${4 * i});`).join('\n  ')}
}
`;
