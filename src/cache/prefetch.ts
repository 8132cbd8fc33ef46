import { internalsOf } from '../client/internals.js';
import { type ReadOptions, type Reader, createReader, readAtHead, signalsOf } from '../client/reader.js';
import type { Session, Shape } from '../client/system.js';
import { chunks, inScope } from '../common/async.js';
import { invalidInput } from '../common/errors.js';
import { type BytesLike, isRecord, requireArray, requireObject } from '../common/input.js';
import { parseRange } from '../common/range.js';
import type { Head } from '../trust/trust.js';
import { checkOnProgress, requireStored } from './filling.js';
import { offlineSession } from './offline-session.js';
import { pacer } from './snapshot/pace.js';

const KEYS_PER_STEP = 256;

export interface PrefetchProgress {
  /** Keys and prefixes that are finished, out of `total`. */
  done: number;
  total: number;
  /** Entries found under the prefixes so far. */
  entries: number;
}

export interface PrefetchOptions<S extends Shape> extends ReadOptions {
  keys?: readonly S['keyInput'][];
  /** Where a range needs more than a prefix, an object: `{ store, prefix }` on Cosmos. */
  prefixes?: readonly (BytesLike | ({ prefix: BytesLike } & S['rangeOptions']))[];
  onProgress?(progress: PrefetchProgress): void;
}

/**
 * Proves keys and whole prefixes at one head, and resolves once they and that head are in the store.
 *
 * @example const { head } = await prefetch(client, { keys: ['0x51'], prefixes: ['0x50'] });
 */
export async function prefetch<S extends Shape>(
  client: Reader<S>,
  options: PrefetchOptions<S>,
): Promise<{ head: Head<S['root']>; entries: number }> {
  const internals = internalsOf(client);
  requireObject(options, 'The options of prefetch');
  const { keys = [], prefixes = [], onProgress } = options;
  requireArray(keys, 'keys');
  requireArray(prefixes, 'prefixes');
  checkOnProgress(onProgress);
  const parsed = Array.from(keys, (key) => internals.system.parseKey(key));
  const ranges = Array.from(prefixes, (given) => {
    const range = (isRecord(given) ? given : { prefix: given }) as { prefix: BytesLike };
    // A missing prefix would fetch the whole tree.
    if (range.prefix == null) throw invalidInput('Each of prefixes must be bytes, or have a prefix.');
    parseRange(range);
    return range;
  });

  return inScope(signalsOf(internals.lifetime, options), async ({ signal }) => {
    const pause = pacer(signal);
    async function readAll(
      session: Session<S>,
      head: Head<S['root']>,
      listener?: typeof onProgress,
    ): Promise<number> {
      const progress = { done: 0, total: parsed.length + ranges.length, entries: 0 };
      const report = (finished: number): Promise<void> | undefined => {
        progress.done += finished;
        listener?.({ ...progress });
        return pause();
      };
      // Another tab may have pruned or deleted what this client stored before.
      internals.ledger.epoch++;
      await report(0);
      for (const step of chunks(parsed, KEYS_PER_STEP)) {
        await session.read(head, step, signal);
        await report(step.length);
      }
      const reader = createReader<S>({ ...internals, session }, async () => head);
      for (const range of ranges) {
        const entries = reader.range({ ...range, signal } as Parameters<Reader<S>['range']>[0]);
        while (!(await entries.next()).done) if (++progress.entries % KEYS_PER_STEP === 0) await report(0);
        await report(1);
      }
      return progress.entries;
    }
    const { value, head } = await readAtHead(internals, Boolean(options.allowStale), signal, (at) =>
      readAll(internals.session, at, onProgress),
    );
    await requireStored(internals);
    if (internals.ledger.store.isWritable) await readAll(await offlineSession(internals), head);
    return { head, entries: value };
  });
}
