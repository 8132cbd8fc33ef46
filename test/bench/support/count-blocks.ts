import type { Work } from './floor.js';

/** How many blocks of a hash @noble/hashes goes through while `work` runs. Only for a suite's `generate`. */
export function countBlocks(hash: keyof Work, work: () => unknown) {
  // Counted by counting-hook.js, which is never loaded where anything is timed.
  const counts = ((globalThis as any).hashedBlocks = { [hash]: 0 });
  work();
  if (counts[hash] === 0) throw new Error(`No block of ${hash} was counted. Has @noble/hashes changed?`);
  return counts[hash];
}
