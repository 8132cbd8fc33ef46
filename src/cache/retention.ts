/** Which roots go, and in which order. */
import type { Book, Root } from './book.js';

export interface Policy {
  readonly chain: string;
  readonly reorganises?: boolean | undefined;
  readonly maxStoreBytes: number;
  readonly keepRecent: number;
  readonly keepEvery: number;
}

/** The sort is stable, so roots of one height stay in their order of use. */
export function oldestFirst(roots: readonly Root[], chain: string): Root[] {
  return roots
    .filter((root) => root.chain === chain)
    .sort((a, b) => Number(BigInt(a.height) - BigInt(b.height)));
}

/** The chain's roots that the policy does not keep. */
export function expired(all: readonly Root[], { chain, keepRecent, keepEvery }: Policy): Root[] {
  const roots = oldestFirst(all, chain);
  const usedLast = all.filter((root) => root.chain === chain).at(-1);
  const spanOf = (root: Root | undefined): bigint | undefined =>
    root && BigInt(root.height) / BigInt(Math.min(keepEvery, Number.MAX_SAFE_INTEGER));
  // Counted apart, or roots with heights would push out every root without one.
  const unnumbered = roots.filter(({ height }) => height === '0');
  return [
    ...unnumbered.slice(0, -keepRecent),
    ...roots
      .slice(unnumbered.length, -keepRecent)
      .filter((root, i, old) => !keepEvery || spanOf(root) === spanOf(old[i - 1])),
  ].filter((root) => !root.retained && root !== usedLast);
}

/** Drops the oldest root, or else a part of `current`. False if all that is left is retained. */
export async function evict(book: Book, current: Root | undefined): Promise<boolean> {
  const { roots } = book.state;
  const chains = [...new Set(roots.map(({ chain }) => chain))].map((chain) => oldestFirst(roots, chain));
  const victim = [...chains.flatMap((own) => own.slice(0, -1)), ...chains.map((own) => own.at(-1)!)].find(
    (root) => !root.retained && root !== current,
  );
  if (victim) await book.drop([victim]);
  else if (!current || current.retained) return false;
  else if (!(await trim(book, current.name))) await book.drop([current]);
  return true;
}

/** Cuts the older links of the first entry that has several. What another root shares is left whole. */
async function trim(book: Book, name: string): Promise<boolean> {
  await book.load([name]);
  const entry = book.entries.get(name);
  if (entry?.count !== 1 || !entry.links.length) return false;
  if (entry.links.length === 1) return trim(book, entry.links[0]!);
  for (const link of book.edit(name).links.splice(0, Math.ceil(entry.links.length / 16))) book.cut(link);
  return true;
}
