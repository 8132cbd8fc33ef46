/** Spreads the bits of a 32-bit number. */
export function scramble(n: number) {
  n = Math.imul(n ^ (n >>> 16), 0x85ebca6b);
  n = Math.imul(n ^ (n >>> 13), 0xc2b2ae35);
  return (n ^ (n >>> 16)) >>> 0;
}

export function seeded(seed: number) {
  let state = scramble(seed);
  const fraction = () => scramble((state = (state + 0x9e3779b9) | 0)) / 2 ** 32;
  const below = (bound: number) => Math.floor(fraction() * bound);
  return {
    fraction,
    below,
    chance: (odds: number) => fraction() < odds,
    pick: <T>(items: readonly T[]) => items[below(items.length)],
  };
}

export type Random = ReturnType<typeof seeded>;
