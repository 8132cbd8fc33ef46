/** Finds the cache that a client's reads go through. */
import type { Internals } from '../../client/internals.js';
import type { Shape } from '../../client/system.js';
import type { Head } from '../../trust/trust.js';
import type { ProofCache } from '../proof-cache.js';
import type { SubtreeCache } from '../subtree-cache.js';
import type { Contents } from './contents.js';
import { pacer } from './pace.js';
import { ProofContents } from './proof-contents.js';
import { TreeContents } from './tree-contents.js';

/** Not by `instanceof`, which would bundle both classes with every use. */
const isTree = (cache: SubtreeCache | ProofCache): cache is SubtreeCache => typeof cache.format !== 'string';

function cacheOf<S extends Shape>({ caches }: Internals<S>): SubtreeCache | ProofCache {
  return caches.find(isTree) ?? caches[0]!;
}

export function formatOf<S extends Shape>(internals: Internals<S>): string {
  const cache = cacheOf(internals);
  return isTree(cache) ? cache.format.name : cache.format;
}

export function contentsOf<S extends Shape>(
  internals: Internals<S>,
  head: Head<S['root']>,
  signal: AbortSignal,
): Contents {
  const cache = cacheOf(internals);
  return isTree(cache)
    ? new TreeContents(cache, internals.session.attachments, head, pacer(signal))
    : new ProofContents(cache, internals.ledger.store, head as Head, pacer(signal));
}
