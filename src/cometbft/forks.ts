import { equalBytes } from '../common/bytes.js';
import { MerklightError } from '../common/errors.js';
import { headerHash } from './hashes.js';
import type { Header, LightBlock } from './types.js';

/** Whether the two headers alone show that they are not on one chain. */
export function conflicts(a: Header, b: Header): boolean {
  if (a.height > b.height) return conflicts(b, a);
  if (a.height === b.height) return !equalBytes(headerHash(a), headerHash(b));
  // Time only rises along a chain, which exposes a forgery at a height that no witness has reached.
  if (a.time >= b.time) return true;
  return a.height + 1n === b.height && !equalBytes(headerHash(a), b.lastBlockId.hash);
}

/** For two blocks that have both been verified. */
export function requireOneChain(a: LightBlock, b: LightBlock): void {
  if (!conflicts(a.header, b.header)) return;
  const heights = [...new Set([a.header.height, b.header.height])].join(' and ');
  throw new MerklightError(
    'FORK_DETECTED',
    `Validators signed two conflicting blocks, at height ${heights}. ` +
      'Find out which is the real chain, and start again from a checkpoint on it.',
    { evidence: structuredClone([a, b].map((block) => ({ hash: headerHash(block.header), ...block }))) },
  );
}
