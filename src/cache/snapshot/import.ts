import type { Client } from '../../client/client.js';
import { internalsOf } from '../../client/internals.js';
import { type Reader, signalsOf } from '../../client/reader.js';
import type { Shape } from '../../client/system.js';
import { inScope } from '../../common/async.js';
import { MerklightError, plainText } from '../../common/errors.js';
import { requireObject, toCount } from '../../common/input.js';
import { copyHead, rootText } from '../../trust/head.js';
import type { Head } from '../../trust/trust.js';
import { cacheTooSmall, checkOnProgress, requireStored } from '../filling.js';
import { BATCH } from './contents.js';
import { type Frame, FrameReader } from './frames.js';
import { type Claim, decodeHeader } from './header.js';
import { pacer } from './pace.js';
import { contentsOf, formatOf } from './parts.js';
import { type SnapshotInput, Source } from './source.js';

const DEFAULT_MAX_BYTES = 128 << 20;
const BATCH_BYTES = 256 << 10;

export interface ImportOptions {
  signal?: AbortSignal | undefined;
  /** A longer snapshot is refused, because all of it is held in memory until it has passed. Default: 128 MiB. */
  maxBytes?: number;
  /** What has been verified so far. */
  onProgress?(progress: { bytes: number; records: number }): void;
}

/** The reader's own head, however old, or else the trust source's head at the height that the file names. */
async function trustedHead<S extends Shape>(
  client: Reader<S>,
  claim: Claim,
  signal: AbortSignal,
): Promise<Head<S['root']>> {
  const internals = internalsOf(client);
  let head = await internals.head(true, signal);
  if (rootText(head) !== claim.root && !internals.isFixed && 'at' in client)
    head = await internalsOf((client as Client<S>).at(claim.height)).head(true, signal);
  if (rootText(head) === claim.root) return head;
  throw new MerklightError(
    'INVALID_PROOF',
    `The snapshot says it is of height ${claim.height}, and its root is not the one trusted at height ${head.height}. ` +
      'Nothing was imported. If you trust its head on other grounds, import into client.at(head).',
    { reason: 'ROOT_MISMATCH' },
  );
}

/**
 * Verifies all of a snapshot against a root that the client trusts, and only then adds it to the cache.
 *
 * @example const { head } = await importSnapshot(client, file);
 */
export async function importSnapshot<S extends Shape>(
  client: Reader<S>,
  snapshot: SnapshotInput,
  options: ImportOptions = {},
): Promise<{ head: Head<S['root']>; records: number }> {
  const internals = internalsOf(client);
  requireObject(options, 'The options of importSnapshot');
  const maxBytes = toCount(options.maxBytes ?? DEFAULT_MAX_BYTES, 'maxBytes', 1);
  checkOnProgress(options.onProgress);

  return inScope(signalsOf(internals.lifetime, options), async ({ signal }) => {
    const reader = new FrameReader(new Source(snapshot, signal), maxBytes);
    const claim = decodeHeader(await reader.start());
    const format = formatOf(internals);
    if (claim.format !== format) {
      const message = `The snapshot is of a "${plainText(claim.format, 64)}" tree, and this client reads "${format}".`;
      throw new MerklightError('INVALID_INPUT', message, { reason: 'OTHER_SYSTEM' });
    }
    const head = await trustedHead(client, claim, signal);
    const contents = contentsOf(internals, head, signal);
    const pause = pacer(signal);

    let records = 0;
    for (let frame = await reader.next(); frame;) {
      const batch: Frame[] = [];
      for (let bytes = 0; frame && batch.length < BATCH && bytes < BATCH_BYTES; frame = await reader.next()) {
        batch.push(frame);
        bytes += frame.body.length;
      }
      await contents.check(batch);
      records += batch.length;
      options.onProgress?.({ bytes: reader.bytes, records });
      await pause();
    }
    // Another tab may have pruned or deleted what this client stored before.
    internals.ledger.epoch++;
    await contents.keep();
    await requireStored(internals);
    if (internals.ledger.store.isWritable) {
      // Memory would hide what the store had no room for.
      for (const cache of internals.caches) cache.clear();
      if (!(await contents.isKept())) throw cacheTooSmall();
    }
    return { head: copyHead(head), records };
  });
}
