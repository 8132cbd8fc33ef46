/** The skip-pointer schedule. It uses no bit operators, which stop at 32 bits. */

/** The earlier seqnos whose roots `seqno` commits, ascending: the binary prefixes of `seqno - 1`. */
export function skips(seqno: number): number[] {
  const targets: number[] = [];
  let bit = 1;
  while (bit * 2 < seqno) bit *= 2;
  for (let prefix = 0; prefix < seqno - 1; bit /= 2) {
    if (prefix + bit < seqno) targets.push((prefix += bit));
  }
  return targets;
}

/** The seqnos whose metadata links `from` to `to`: ascending, without `from` unless it is `to`. */
export function skipPath(from: number, to: number): number[] {
  if (from === to) return [to];
  const path: number[] = [];
  for (let at = to; at > from; at = skips(at).find((target) => target >= from)!) path.push(at);
  return path.reverse();
}

/** The seqnos of the other roots that the path's skip lists hold, in a proof's order. */
export function hashesNeeded(from: number, to: number): number[] {
  if (from === to) return [];
  const path = skipPath(from, to);
  return [...new Set(path.flatMap(skips))].filter((seqno) => seqno !== from && !path.includes(seqno));
}
