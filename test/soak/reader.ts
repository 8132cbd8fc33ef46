/** Makes one client's reads, and holds each outcome against the model. */
import { inspect, isDeepStrictEqual } from 'node:util';
import { MerklightError } from '../../src/index.js';
import { sleep } from './clock.js';
import { ALL_KEYS, type Head, KEYS, type Timeline, hex, valueAt } from './model.js';
import type { Random } from './random.js';
import type { Answer, Subject } from './subjects.js';
import type { Wire } from './wire.js';

const HOT_KEYS = 8;
const WATCHED = [0, 1, 2, 125, 126, 127];
/** Far past what the deadlines of one read add up to. */
const HANG_MS = 600_000;

export class Reader {
  readonly counts: Record<string, number> = {};
  readonly problems: string[] = [];
  /** The head that the client last announced. */
  #head: Head | undefined;

  constructor(
    readonly subject: Subject,
    readonly timeline: Timeline,
    readonly wire: Wire,
    readonly random: Random,
    /** Outlives every read, as a page's own signal would. */
    readonly pageSignal: AbortSignal,
  ) {
    subject.client.on('status', (status: any) => status.type === 'ready' && (this.#head = status.head));
  }

  /** Never rejects. Tells whether the read was answered. */
  async read(mayAbort = true) {
    const { chance, below } = this.random;
    const [kind, read] = this.#choose();
    const own = mayAbort && chance(0.1) ? new AbortController() : undefined;
    const options = { signal: own?.signal ?? this.pageSignal, allowStale: chance(0.15) };
    const abortTimer = own && setTimeout(() => own.abort({ at: Date.now() }), below(2) ? 1 : below(200));
    const wasHopeless = !this.wire.hasHonestEndpoint;
    this.#count('reads');
    if (wasHopeless) this.#count('begun with no honest endpoint');
    let hangTimer;
    try {
      await new Promise((resolve, reject) => {
        hangTimer = setTimeout(() => reject(new Error('It hangs.')), HANG_MS);
        read(options).then(resolve, reject);
      });
      this.#count('answered');
      this.#count(`answered: ${kind}`);
      return true;
    } catch (error: any) {
      if (error === own?.signal.reason && error?.at === Date.now()) this.#count('aborted');
      else this.#failed(kind, error);
      return false;
    } finally {
      clearTimeout(abortTimer);
      clearTimeout(hangTimer);
    }
  }

  /** Until the client is closed. */
  async watch() {
    const { client, key, plain, expected } = this.subject;
    for (;;) {
      try {
        const keys = WATCHED.map((i) => key(i));
        const parsed: unknown[] = [];
        for await (const update of client.watch(keys, { signal: this.pageSignal })) {
          // The first updates name each key, in order.
          if (parsed.length < keys.length) parsed.push(update.key);
          const i = WATCHED[parsed.findIndex((each) => isDeepStrictEqual(each, update.key))];
          this.#check({ head: update.head, value: plain(update.value), expected: (v) => expected(i, v) });
          this.#count('watch updates');
        }
        return;
      } catch (error: any) {
        if (error?.code === 'CLOSED') return;
        if (!(error instanceof MerklightError)) return this.#failed('watch', error);
        await sleep(6000);
      }
    }
  }

  #count(what: string) {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  /** Nothing here forks or lets trust expire, and every argument is sound, so any other code is a bug. */
  #failed(kind: string, error: unknown) {
    const fair = /^(UNAVAILABLE|INVALID_PROOF|INCOMPLETE_PROOF|LIMIT_EXCEEDED|PRUNED|STALE_HEAD)$/;
    if (error instanceof MerklightError && fair.test(error.code)) return this.#count(`failed: ${error.code}`);
    this.#count('wrong');
    if (this.problems.length < 5) this.problems.push(`${kind}, with ${this.wire.faults}: ${inspect(error)}`);
  }

  #key() {
    return this.random.below(this.random.chance(0.85) ? HOT_KEYS : KEYS);
  }

  #choose(): [kind: string, read: (options: object) => Promise<void>] {
    const { client, key, plain, expected, typed, range } = this.subject;
    const [roll, i] = [this.random.fraction(), this.#key()];
    const following = (read: (options: object) => Promise<Answer>) => async (options: object) => {
      const floor = this.#head?.height ?? 0n;
      const answer = await read(options);
      if (answer.head.height < floor) throw new Error(`It went back from ${floor} to ${answer.head.height}.`);
      this.#check(answer);
    };
    if (roll < 0.05 && range) return ['range', (options) => this.#range(i, options)];
    if (roll < 0.2 && typed) return ['typed', following((options) => typed(i, options))];
    if (roll > 0.9) {
      const keys = Array.from({ length: 2 + this.random.below(7) }, () => this.#key());
      const getMany = async (options: object) => {
        const { values, head } = await client.getMany(keys.map(key), options);
        return {
          head,
          value: values.map(plain),
          expected: (v: number) => keys.map((each) => expected(each, v)),
        };
      };
      return ['getMany', following(getMany)];
    }
    const get = async (options: object) => {
      const { value, head } = await client.get(key(i), options);
      return { head, value: plain(value), expected: (v: number) => expected(i, v) };
    };
    return ['get', following(get)];
  }

  #check({ head, value, expected }: Answer) {
    const wanted = expected(this.timeline.versionOf(head));
    if (!isDeepStrictEqual(value, wanted))
      throw new Error(`At height ${head.height} it gave ${inspect(value)}, not ${inspect(wanted)}.`);
  }

  /** A range names no head: it is held at one, or must match one that the client had meanwhile. */
  async #range(first: number, options: object) {
    const { below, chance } = this.random;
    const { client, range } = this.subject;
    const { layout } = range!;
    const end = Math.min(first + 1 + below(12), KEYS);
    const shape = { reverse: chance(0.3), limit: chance(0.3) ? 1 + below(4) : undefined };
    const bounds = { start: layout.key(first), end: layout.key(end), ...range!.options };
    const held = chance(0.5) ? this.#head : undefined;
    const from = this.#head ? this.timeline.versionOf(this.#head) : 0;
    const entriesAt = (version: number) => {
      const all = ALL_KEYS.slice(first, end).map((i) => [layout.key(i), valueAt(layout, i, version)]);
      return (shape.reverse ? all.reverse() : all).filter(([, value]) => value).slice(0, shape.limit);
    };
    const entries: string[][] = [];
    const requireMatch = (count?: number) => {
      const to = held || !this.#head ? from : this.timeline.versionOf(this.#head);
      for (let version = from; version <= to; version++)
        if (isDeepStrictEqual(entries, entriesAt(version).slice(0, count))) return;
      throw new Error(`Keys ${first} to ${end} were never ${inspect(entries)} in versions ${from} to ${to}.`);
    };
    for await (const entry of (held ? client.at(held) : client).range({ ...bounds, ...shape, ...options })) {
      entries.push([hex(entry.key), hex(entry.value)]);
      requireMatch(entries.length);
    }
    requireMatch();
  }
}
