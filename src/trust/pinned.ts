import { invalidInput } from '../common/errors.js';
import { requireObject, toUnsigned } from '../common/input.js';
import type { HeadInput, TrustSource } from './trust.js';

/**
 * Believes one root, for good. Give `height` where endpoints find a state by it, as Oasis nodes do.
 *
 * @example pinned({ root: '0x6564…a2', height: 25299999 })
 */
export function pinned(head: HeadInput): TrustSource {
  requireObject(head, 'The argument of pinned');
  if (head.root == null) throw invalidInput('pinned needs a root.');
  const kept: HeadInput = {
    root: head.root instanceof Uint8Array ? new Uint8Array(head.root) : head.root,
    height: toUnsigned(head.height ?? 0, 'height'),
    time: head.time,
  };
  return { name: 'pinned', fixed: true, latest: () => kept };
}
