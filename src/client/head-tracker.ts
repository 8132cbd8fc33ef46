/** Follows the trust source's head: never back in height, and never silently stale. */
import { abortable, inScope, sleep, withTimeout } from '../common/async.js';
import { MerklightError, hasCode, invalidInput, messageOf, plainText } from '../common/errors.js';
import { copyBytes, describe, requireObject, toUnsigned } from '../common/input.js';
import { SingleFlight } from '../common/single-flight.js';
import type { Pool } from '../rpc/pool.js';
import type { GuardedStore } from '../store/guarded-store.js';
import { TrustedRecord } from '../store/trusted-record.js';
import { blockText, conflict, copyHead, rootText } from '../trust/head.js';
import type { Head, HeadInput, TrustContext, TrustSource } from '../trust/trust.js';
import { HeadRecord, type SeenHead } from './head-record.js';
import type { Limits } from './limits.js';
import type { StatusEvents } from './status.js';
import type { Session, Shape, System } from './system.js';

/** A source may need several rounds of requests, each with a deadline of its own. */
const DEADLINES_PER_SYNC = 4;
/** How long a read that allows the head we have waits for a newer one. */
const GRACE_MS = 500;

export interface TrackerParts<S extends Shape> {
  readonly system: System<S>;
  readonly session: Session<S>;
  readonly trust: TrustSource;
  readonly pool: Pool;
  readonly store: GuardedStore;
  readonly limits: Limits;
  readonly events: StatusEvents<S['root']>;
  readonly lifetime: AbortSignal;
  now(): number;
}

export class HeadTracker<S extends Shape> {
  readonly #parts: TrackerParts<S>;
  readonly #record: HeadRecord<S['root']> | undefined;
  readonly #syncs = new SingleFlight<void>();
  #resumed: Promise<void> | undefined;
  #saved: Promise<void> = Promise.resolve();
  #current: SeenHead<S['root']> | undefined;
  #grace: Promise<void> | undefined;
  #lookedAt = -Infinity;
  #lastFailure: MerklightError | undefined;

  constructor(parts: TrackerParts<S>) {
    this.#parts = parts;
    const { store, system, trust } = parts;
    if (trust.id) this.#record = new HeadRecord(store, system, trust.id, (head) => this.parse(head));
  }

  parse(head: HeadInput, trust: string = this.#parts.trust.name): Head<S['root']> {
    requireObject(head, 'A head');
    const { time } = head;
    if (time !== undefined && !Number.isFinite(time)) {
      throw invalidInput(`A head's time must be a number of milliseconds, not ${describe(time)}.`);
    }
    const root = this.#parts.system.parseRoot(head.root);
    return {
      root,
      height: toUnsigned(head.height ?? 0, 'height'),
      ...(time !== undefined && { time }),
      ...(head.hash != null && { hash: copyBytes(head.hash, 'hash', 32) }),
      trust,
    };
  }

  /** Where `head` is a block hash without both root and height: checks it now, and returns the way to look up the rest. */
  resolver(head: HeadInput, trust?: string): ((signal: AbortSignal) => Promise<Head<S['root']>>) | undefined {
    const { session } = this.#parts;
    if (!session.resolveHead || head?.hash == null) return undefined;
    if (head.root != null && head.height != null) return undefined;
    const given = head.root == null ? undefined : this.parse(head, trust);
    const hash = copyBytes(head.hash, 'hash', 32);
    const height = head.height == null ? undefined : toUnsigned(head.height, 'height');
    return async (signal) => {
      const found = this.parse(await session.resolveHead!(hash, signal), trust);
      if (given && rootText(given) !== rootText(found)) {
        throw invalidInput('The block with that hash has another root than the one given.');
      }
      if (height === undefined || height === found.height) return found;
      throw invalidInput(`The block with that hash is at height ${found.height}, not ${height}.`);
    };
  }

  /** The head to read at. An outage is ridden out on the last head, for as long as that is young enough. */
  async follow(allowStale: boolean, signal: AbortSignal): Promise<Head<S['root']>> {
    await this.#resume(signal);
    if (this.#isDue()) {
      try {
        await (allowStale && this.#isUsable() ? abortable(this.#lookBriefly(), signal) : this.#look(signal));
      } catch (error) {
        if (!this.#current || signal.aborted || !isOutage(error)) throw error;
      }
    }
    return this.#youngHead(allowStale);
  }

  async sync(allowStale: boolean, signal: AbortSignal): Promise<Head<S['root']>> {
    await this.#resume(signal);
    await this.#look(signal);
    return this.#youngHead(allowStale);
  }

  async at(height: bigint, signal: AbortSignal): Promise<Head<S['root']>> {
    const { trust } = this.#parts;
    await this.#resume(signal);
    if (this.#current?.head.height === height && this.#isUsable()) return this.#current.head;
    const head = await this.#ask(signal, (context) =>
      trust.at ? trust.at(height, context) : trust.latest(context),
    );
    if (head.height === height) return head;
    const message = `The trust source "${plainText(trust.name)}" has no root for height ${height}. Pass a head instead.`;
    throw new MerklightError('UNSUPPORTED', message);
  }

  /** Resolves once the head is in the store. */
  saved(): Promise<void> {
    return this.#saved;
  }

  /** Like `saved`, and writes the head again if the store has lost it. */
  keepSaved(): Promise<void> {
    return (this.#saved = this.#saved.then(async () => {
      if (this.#current && !(await this.#record?.read())) await this.#record?.write(this.#current);
    }));
  }

  #resume(signal: AbortSignal): Promise<void> | undefined {
    if (this.#current || !this.#record) return undefined;
    this.#resumed ??= this.#record.read().then((stored) => {
      this.#current = stored;
      this.#lookedAt = stored?.seenAt ?? -Infinity;
    });
    return abortable(this.#resumed, signal);
  }

  /** Nothing but its age speaks against the head. */
  #isUsable(): boolean {
    const { trust, now } = this.#parts;
    if (!this.#current || trust.expiry?.(this.#current.head, now())) return false;
    return !this.#lastFailure || isOutage(this.#lastFailure);
  }

  /** Past the grace, the look goes on in the background, and nobody waits for it. */
  #lookBriefly(): Promise<void> {
    const { lifetime } = this.#parts;
    return (this.#grace ??= inScope([lifetime], ({ signal }) =>
      Promise.race([this.#look(lifetime).finally(() => (this.#grace = undefined)), sleep(GRACE_MS, signal)]),
    ));
  }

  #isDue(): boolean {
    const { trust, limits, now } = this.#parts;
    if (!this.#current) return true;
    if (trust.fixed) return false;
    if (trust.expiry?.(this.#current.head, now())) return true;
    if (this.#lastFailure && !isOutage(this.#lastFailure)) return true;
    const sinceLook = now() - this.#lookedAt;
    const hasAgedSince =
      this.#age(now()) > limits.maxHeadAgeMs && this.#age(this.#lookedAt) <= limits.maxHeadAgeMs;
    // Negative when the clock was set back.
    return sinceLook < 0 || sinceLook >= limits.refreshMs || hasAgedSince;
  }

  #age(at: number): number {
    const { head, seenAt } = this.#current!;
    return at - Math.min(head.time ?? seenAt, seenAt);
  }

  #youngHead(allowStale: boolean): Head<S['root']> {
    const { trust, limits, now } = this.#parts;
    const { head } = this.#current!;
    const expiry = trust.expiry?.(head, now());
    if (expiry) throw expiry;
    const ageMs = this.#age(now());
    if (allowStale && !trust.fixed) return { ...head, ageMs: Math.max(ageMs, 0) };
    if (trust.fixed || ageMs <= limits.maxHeadAgeMs) return head;
    throw new MerklightError(
      'STALE_HEAD',
      `The newest head that can be trusted, at height ${head.height}, is ${Math.round(ageMs / 1000)} s old. ` +
        'Check the endpoints and this device’s clock, or pass { allowStale: true } to read at it anyway.',
      { head: copyHead(head), ageMs },
      { cause: this.#lastFailure },
    );
  }

  #look(caller: AbortSignal): Promise<void> {
    const { trust, events, now } = this.#parts;
    return this.#syncs.join('', caller, async (signal) => {
      // A listener may call the client, so this flight must be on record first.
      await undefined;
      events.emit({ type: 'syncing' });
      try {
        this.#advance(await this.#ask(signal, (context) => trust.latest(context)));
        this.#lastFailure = undefined;
      } catch (error) {
        if (signal.aborted) throw error;
        // No other failure undoes a fork or lost trust: only a good head does.
        const stands =
          !hasCode(error, 'FORK_DETECTED') && hasCode(this.#lastFailure, 'FORK_DETECTED', 'TRUST_EXPIRED');
        const failure = (this.#lastFailure = (stands ? this.#lastFailure : error) as MerklightError);
        events.emit({ type: 'stalled', error: failure });
        throw failure;
      } finally {
        if (!signal.aborted) this.#lookedAt = now();
      }
      events.emit({ type: 'ready', head: copyHead(this.#current!.head) });
    });
  }

  #advance(head: Head<S['root']>): void {
    const known = this.#current?.head;
    if (known && head.height < known.height) {
      // A lower head settles no dispute about ours.
      if (hasCode(this.#lastFailure, 'FORK_DETECTED')) throw this.#lastFailure;
      return;
    }
    // Height 0 is what a source without heights gives every root.
    const isRival = known && head.height > 0n && head.height === known.height;
    const { system, events } = this.#parts;
    if (isRival && !system.reorganises && rootText(head) !== rootText(known)) {
      throw conflict(known, head, 'Find out which is the real chain before you read on.');
    }
    const seen = (this.#current = { head, seenAt: this.#parts.now() });
    this.#saved = this.#saved.then(() => this.#record?.write(seen));
    if (isRival && system.reorganises && blockText(head) !== blockText(known)) {
      events.emit({ type: 'reorg', dropped: copyHead(known), head: copyHead(head) });
    }
  }

  async #ask(
    caller: AbortSignal,
    question: (context: TrustContext) => HeadInput | Promise<HeadInput>,
  ): Promise<Head<S['root']>> {
    const head = await this.askTrust(caller, question);
    return this.resolver(head)?.(caller) ?? this.parse(head);
  }

  async askTrust<T>(caller: AbortSignal, question: (context: TrustContext) => T | Promise<T>): Promise<T> {
    const { trust, pool, session, system, store, limits, events, now } = this.#parts;
    const progress: TrustContext['progress'] = (step) => events.emit({ type: 'progress', ...step });
    const record = <R>(name: string, version: number): TrustedRecord<R> =>
      new TrustedRecord(store, `trust/${system.id}/${trust.name}/${name}`, version);
    const failure = (what: string, cause?: unknown): MerklightError =>
      new MerklightError(
        'UNAVAILABLE',
        `The trust source "${plainText(trust.name)}" ${what}.`,
        {},
        { cause },
      );
    const timeoutMs = Math.min(DEADLINES_PER_SYNC * limits.deadlineMs, 2 ** 31 - 1);
    try {
      return await withTimeout(
        timeoutMs,
        () => failure('did not answer in time'),
        caller,
        async (signal) =>
          question({ signal, now, pool, session, record, progress, parseHead: (head) => this.parse(head) }),
      );
    } catch (error) {
      throw error instanceof MerklightError || caller.aborted
        ? error
        : failure(`failed (${plainText(messageOf(error))})`, error);
    }
  }
}

/** The endpoints' doing, as opposed to a fork, lost trust or the caller's mistake. */
export function isOutage(error: unknown): boolean {
  // Endpoints that are all behind our head may only be lagging.
  if (hasCode(error, 'STALE_HEAD')) return error.details.reason === 'ROLLBACK';
  return hasCode(error, 'UNAVAILABLE', 'PRUNED', 'INVALID_PROOF', 'INCOMPLETE_PROOF', 'LIMIT_EXCEEDED');
}
