import { invalidInput } from '../common/errors.js';
import { copyBytes, requireObject, toUnsigned } from '../common/input.js';
import type { HeadInput, TrustSource } from './trust.js';

/**
 * Believes one root, for good. Give `height` where endpoints find a state by it, as Oasis nodes do.
 * On Ethereum a block's `hash` is enough alone.
 *
 * @example pinned({ root: '0x6564…a2', height: 25299999 })
 */
export function pinned(head: HeadInput): TrustSource {
  requireObject(head, 'The argument of pinned');
  if (head.root == null && head.hash == null) throw invalidInput('pinned needs a root, or a block hash.');
  const kept: HeadInput = {
    root: head.root instanceof Uint8Array ? new Uint8Array(head.root) : head.root,
    height: head.hash != null && head.height == null ? undefined : toUnsigned(head.height ?? 0, 'height'),
    ...(head.hash != null && { hash: copyBytes(head.hash, 'hash', 32) }),
    time: head.time,
  };
  return { name: 'pinned', fixed: true, latest: () => kept };
}
