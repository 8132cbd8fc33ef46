/** A client's tree, for the functions that fill its cache other than by reading. */
import type { SubtreeCache } from '../../cache/subtree-cache.js';
import { Walk } from '../../cache/walk.js';
import { type Internals, internalsOf } from '../../client/internals.js';
import { toBinaryText } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { toBytes } from '../../common/input.js';
import type { Head } from '../../trust/trust.js';
import type { OasisReader } from './reads/view.js';
import type { TreeAddress } from './syncer.js';
import type { OasisShape } from './system.js';

interface OpenTree {
  readonly internals: Internals<OasisShape>;
  readonly address: TreeAddress;
  readonly cache: SubtreeCache;
  walkAt(head: Head): Walk;
}

export function openTree(reader: OasisReader, caller: string): OpenTree {
  const internals = internalsOf(reader);
  const [system, , runtimeId, tree] = internals.system.id.split('/');
  if (system !== 'oasis') throw invalidInput(`${caller} needs an Oasis client, not one of another system.`);
  const address: TreeAddress = tree
    ? { service: 'RuntimeClient', namespace: toBytes(runtimeId, 'id'), rootType: tree === 'io' ? 2 : 1 }
    : { service: 'Consensus', namespace: new Uint8Array(32), rootType: 1 };
  const cache = internals.caches[0] as SubtreeCache;
  return { internals, address, cache, walkAt: (head) => new Walk(cache, toBinaryText(head.root), head) };
}
