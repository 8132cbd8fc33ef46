import { inScope } from '../common/async.js';
import { MerklightError, invalidInput } from '../common/errors.js';
import { describe, requireArray } from '../common/input.js';
import {
  type Entry,
  type KeyRange,
  type Page,
  type RangeOptions,
  paginate,
  parseRange,
} from '../common/range.js';
import { blockText, copyHead } from '../trust/head.js';
import type { Head } from '../trust/trust.js';
import { MAX_RECEIPT_KEYS, writeReceipt } from './receipt-file.js';
import type { Proofs, Session, Shape, System } from './system.js';

export interface ReadOptions {
  /** An aborted call rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** Read at the last trusted head however old it is, instead of failing with `STALE_HEAD`. */
  allowStale?: boolean;
}

export interface Proven<Value, Root = Uint8Array> {
  value: Value;
  /** The head that it is proven at. */
  head: Head<Root>;
}

export interface Reader<S extends Shape = Shape> {
  /** `value === null` is a proven absence. */
  get(key: S['keyInput'], options?: ReadOptions): Promise<Proven<S['value'] | null, S['root']>>;
  /** The values of all the keys, in their order, at one head. */
  getMany(
    keys: readonly S['keyInput'][],
    options?: ReadOptions,
  ): Promise<{ values: (S['value'] | null)[]; head: Head<S['root']> }>;
  /** The proofs of the keys at one head, as JSON text that `verifyReceipt` checks offline. */
  receipt(keys: readonly S['keyInput'][], options?: ReadOptions): Promise<string>;
  /** Entries in key order at one head. It ends without an error only if it is proven to have skipped none. */
  range(options?: RangeOptions & ReadOptions & S['rangeOptions']): AsyncGenerator<Entry, void>;
}

export interface ReaderParts<S extends Shape> {
  readonly system: System<S>;
  readonly session: Session<S>;
  /** Aborts with `CLOSED`. */
  readonly lifetime: AbortSignal;
}

/** What ends a call early: the client's `close()`, and the caller's signal. */
export function signalsOf(lifetime: AbortSignal, options: ReadOptions | undefined): AbortSignal[] {
  const signal = options?.signal;
  if (signal == null) return [lifetime];
  if (typeof signal.addEventListener === 'function') return [lifetime, signal];
  throw invalidInput(`signal must be an AbortSignal, such as controller.signal, not ${describe(signal)}.`);
}

export function throwIfAborted(signals: readonly AbortSignal[]): void {
  for (const signal of signals) if (signal.aborted) throw signal.reason;
}

type HeadFor<Root> = (allowStale: boolean, signal: AbortSignal, fresh?: boolean) => Promise<Head<Root>>;

/** Heads that one read may try after its first. */
const MAX_RECOVERIES = 2;

/** Runs `read` at the head. Where that block may be dropped or stale, and is gone, it syncs and reads at the new one. */
export async function readAtHead<S extends Shape, T>(
  { system, head: headFor }: { system: System<S>; head: HeadFor<S['root']> },
  allowStale: boolean,
  signal: AbortSignal,
  read: (head: Head<S['root']>) => Promise<T>,
): Promise<Proven<T, S['root']>> {
  let head = await headFor(allowStale, signal);
  for (let recoveries = 0; ; recoveries++) {
    try {
      return { value: await read(head), head: copyHead(head) };
    } catch (error) {
      const isGone =
        error instanceof MerklightError && error.details.attempts?.some(({ code }) => code === 'PRUNED');
      if (!(system.reorganises || allowStale) || !isGone || recoveries === MAX_RECOVERIES) throw error;
      const next = await headFor(allowStale, signal, true);
      if (blockText(next) === blockText(head)) throw error;
      head = next;
    }
  }
}

export function createReader<S extends Shape>(
  { system, session, lifetime }: ReaderParts<S>,
  headFor: HeadFor<S['root']>,
): Reader<S> {
  const getMany: Reader<S>['getMany'] = async (keys, options) =>
    inScope(signalsOf(lifetime, options), async ({ signal }) => {
      requireArray(keys, 'keys');
      const parsed = Array.from(keys, (key) => system.parseKey(key));
      const { value, head } = await readAtHead(
        { system, head: headFor },
        Boolean(options?.allowStale),
        signal,
        (at) => session.read(at, parsed, signal),
      );
      return { values: value, head };
    });

  return {
    async get(key, options) {
      const { values, head } = await getMany([key], options);
      return { value: values[0] as S['value'] | null, head };
    },
    getMany,
    receipt: async (keys, options) =>
      inScope(signalsOf(lifetime, options), async ({ signal }) => {
        requireArray(keys, 'keys');
        if (!session.prove) throw new MerklightError('UNSUPPORTED', 'This system has no receipts.');
        if (!keys.length || keys.length > MAX_RECEIPT_KEYS) {
          const code = keys.length ? 'LIMIT_EXCEEDED' : 'INVALID_INPUT';
          throw new MerklightError(code, `A receipt holds 1 to ${MAX_RECEIPT_KEYS} keys.`);
        }
        const parsed = Array.from(keys, (key) => system.parseKey(key));
        const { value: proofs, head } = await readAtHead(
          { system, head: headFor },
          Boolean(options?.allowStale),
          signal,
          async (at) => {
            // One for each head: replies at a head that was given up may still come in.
            const found: Proofs<S['key']> = new Map();
            await session.prove!(at, parsed, signal, found);
            return found;
          },
        );
        return writeReceipt(
          system.id,
          head,
          parsed.map((key) => ({ key, proof: proofs.get(key)! })),
        );
      }),
    async *range(options) {
      const scan = session.scanWith?.(options) ?? session.scan?.bind(session);
      if (!scan)
        throw new MerklightError('UNSUPPORTED', 'This tree is not ordered by key, so it has no ranges.');
      const range = parseRange(options);
      const signals = signalsOf(lifetime, options);
      let pageAtHead: ReturnType<typeof scan> | undefined;
      // Only the first page may move to another head: after it, entries have been given out.
      const firstPage = async (rest: KeyRange, signal: AbortSignal): Promise<Page> => {
        if (pageAtHead) return pageAtHead(rest, signal);
        const { value } = await readAtHead(
          { system, head: headFor },
          Boolean(options?.allowStale),
          signal,
          (at) => (pageAtHead = scan(at))(rest, signal),
        );
        return value;
      };
      yield* paginate(
        range,
        (rest) => inScope(signals, ({ signal }) => firstPage(rest, signal)),
        () => throwIfAborted(signals),
      );
    },
  };
}
