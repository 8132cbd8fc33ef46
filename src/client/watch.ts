import { inScope, sleep } from '../common/async.js';
import { toBinaryText } from '../common/bytes.js';
import { requireArray } from '../common/input.js';
import { copyHead, rootText } from '../trust/head.js';
import type { Head } from '../trust/trust.js';
import { type HeadTracker, isOutage } from './head-tracker.js';
import type { Internals } from './internals.js';
import {
  type Proven,
  type ReadOptions,
  type ReaderParts,
  readAtHead,
  signalsOf,
  throwIfAborted,
} from './reader.js';
import type { Shape } from './system.js';

const MIN_PAUSE_MS = 20;

export interface Update<S extends Shape = Shape> extends Proven<S['value'] | null, S['root']> {
  key: S['key'];
}

export interface WatchParts<S extends Shape> extends ReaderParts<S> {
  readonly tracker: HeadTracker<S>;
  readonly refreshMs: number;
  readonly maxHeadAgeMs: number;
  readonly isFixed: boolean;
  now(): number;
}

/** Equal for equal values, and safe from a caller that changes the value it was given. */
function fingerprint(value: unknown): string {
  if (value instanceof Uint8Array) return `bytes ${toBinaryText(value)}`;
  if (typeof value !== 'object' || value === null) return String(value);
  return JSON.stringify(Object.values(value).map(fingerprint));
}

export async function* watchKeys<S extends Shape>(
  parts: WatchParts<S>,
  inputs: readonly S['keyInput'][],
  options: ReadOptions | undefined,
): AsyncGenerator<Update<S>, void> {
  const { system, session, lifetime, tracker, now } = parts;
  lifetime.throwIfAborted();
  requireArray(inputs, 'keys');
  const keys = Array.from(inputs, (key) => system.parseKey(key));
  const signals = signalsOf(lifetime, options);
  const seen: string[] = [];
  let proven: { head: Head<S['root']>; at: number } | undefined;

  async function nextUpdates(signal: AbortSignal): Promise<Update<S>[]> {
    if (proven) await sleep(Math.max(parts.refreshMs, MIN_PAUSE_MS), signal);
    const allowStale = Boolean(options?.allowStale);
    let head = await tracker.follow(allowStale, signal);
    const headFor: Internals<S>['head'] = async (_, __, fresh) =>
      fresh && !parts.isFixed ? tracker.sync(allowStale, signal) : head;
    let values: (S['value'] | null)[] = [];
    try {
      if (!proven || rootText(head) !== rootText(proven.head)) {
        ({ value: values, head } = await readAtHead({ system, head: headFor }, allowStale, signal, (at) =>
          session.read(at, keys, signal),
        ));
      }
    } catch (error) {
      // Silence must mean "no change", so an outage is ridden out only for as long as a head may be old.
      if (proven && isOutage(error) && now() - proven.at <= parts.maxHeadAgeMs) return [];
      throw error;
    }
    proven = { head, at: now() };
    return values.flatMap((value, i) => {
      const before = seen[i];
      seen[i] = fingerprint(value);
      return seen[i] === before ? [] : [{ key: structuredClone(keys[i]), value, head: copyHead(head) }];
    });
  }

  try {
    do {
      for (const update of await inScope(signals, ({ signal }) => nextUpdates(signal))) {
        throwIfAborted(signals);
        yield update;
      }
    } while (!parts.isFixed);
  } catch (error) {
    if (!lifetime.aborted) throw error;
  }
}
