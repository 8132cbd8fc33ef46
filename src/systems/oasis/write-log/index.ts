import { type ReadOptions, signalsOf } from '../../../client/reader.js';
import { inScope } from '../../../common/async.js';
import { fromBinaryText, toBinaryText } from '../../../common/bytes.js';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import {
  type BytesLike,
  type IntegerLike,
  copyBytes,
  requireObject,
  toUnsigned,
} from '../../../common/input.js';
import { copyHead } from '../../../trust/head.js';
import type { Head } from '../../../trust/trust.js';
import { EMPTY } from '../nodes.js';
import { openTree } from '../open-tree.js';
import type { OasisReader } from '../reads/view.js';
import { Syncer } from '../syncer.js';
import { OldTree } from './old-tree.js';
import { type WriteLog, parseWriteLog } from './parse.js';
import { rebuild } from './rebuild.js';

export type { WriteLog };

export interface WriteLogOptions extends ReadOptions {
  /** The head that the log must lead to. It has to come from your trust source, not with the log. */
  next?: { readonly root: BytesLike; readonly height: IntegerLike };
}

function parseNext(options: WriteLogOptions): { root: Uint8Array; height: bigint } | undefined {
  requireObject(options, 'The options of applyWriteLog');
  // Taken for a preview, either would pass any log: a bare head, or a `next` that is undefined.
  if ('root' in options) throw invalidInput('Pass the next head as { next: head }.');
  const { next } = options;
  if (!('next' in options)) return undefined;
  requireObject(next, 'next');
  return { root: copyBytes(next!.root, 'next.root', 32), height: toUnsigned(next!.height, 'next.height') };
}

/**
 * The `root` that a log gives when applied at the reader's `head`. With `next`, it rejects with `INVALID_PROOF`
 * unless that is the root of `next`, and caches the new tree. Without, it is a preview.
 *
 * @example const { root } = await applyWriteLog(client, [[key, value], [otherKey, null]]);
 */
export async function applyWriteLog(
  reader: OasisReader,
  log: WriteLog,
  options: WriteLogOptions = {},
): Promise<{ root: Uint8Array; head: Head }> {
  const { internals, address, cache, walkAt } = openTree(reader, 'applyWriteLog');
  const next = parseNext(options);
  const changes = parseWriteLog(log);
  return inScope(signalsOf(internals.lifetime, options), async ({ signal }) => {
    const head = await internals.head(Boolean(options.allowStale), signal);
    // Every IO tree starts empty.
    const base = address.rootType === 2 ? { ...head, root: fromBinaryText(EMPTY) } : head;
    const keys = changes.map(({ key }) => key);
    // A read fetches many paths in one request.
    await internals.session.read(base, keys, signal);
    const old = new OldTree(walkAt(base), new Syncer(internals.services, address), base, signal);
    const { root, made } = await rebuild(old, cache.format, changes);
    if (next) {
      if (root !== toBinaryText(next.root)) {
        const message = `The write log does not lead from height ${head.height} to the root of height ${next.height}.`;
        throw new MerklightError('INVALID_PROOF', message, { reason: 'ROOT_MISMATCH' });
      }
      const walk = walkAt({ ...next, trust: head.trust });
      const nodes = await old.carryOver(walk, made);
      signal.throwIfAborted();
      await walk.graft(walk.root, nodes);
    }
    return { root: fromBinaryText(root), head: copyHead(head) };
  });
}
