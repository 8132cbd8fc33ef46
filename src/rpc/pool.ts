/** Gets one checked answer out of several untrusted endpoints: failover, retries, hedging and a deadline. */
import { inScope, onAbort } from '../common/async.js';
import { MerklightError, hasCode, messageOf } from '../common/errors.js';
import type { Call } from './call.js';
import type { Endpoint } from './endpoint.js';
import { type HttpReply, type HttpRequest, unusable } from './http.js';
import { type Health, Peer, type PeerOptions } from './peer.js';

const FIRST_BACKOFF_MS = 150;
/** How long one endpoint has to itself before the next is asked too. */
const HEDGE_MS = 1500;
const HEALTH_ORDER: readonly Health[] = ['ok', 'failing', 'set-aside'];

/** One endpoint, for the length of one attempt. */
export interface Link {
  readonly endpoint: Endpoint;
  readonly signal: AbortSignal;
  request(request: HttpRequest): Promise<HttpReply>;
  /** Runs a user's function under the limits of a request. */
  call<T>(call: Call<T>): Promise<T>;
}

/** Asks, and checks the reply. Whatever it throws is held against the endpoint, unless it is clearly ours. */
export type Task<T> = (link: Link) => Promise<T>;

export interface PoolOptions extends PeerOptions {
  readonly deadlineMs: number;
  readonly retries: number;
}

/** One endpoint's part in one call. */
interface Turn {
  readonly peer: Peer;
  attempts: number;
  notBefore: number;
  running: boolean;
  failure?: MerklightError;
}

function isOurs(error: unknown): boolean {
  return (
    hasCode(error, 'CLOSED', 'FORK_DETECTED', 'TRUST_EXPIRED') ||
    (hasCode(error, 'UNSUPPORTED') && error.details.reason === 'ENGINE_FAILED')
  );
}

function blame(endpoint: Endpoint, error: unknown): MerklightError {
  // Arguments are checked before any request, so what a parser refuses here came from the reply.
  const known =
    error instanceof MerklightError && error.code !== 'INVALID_INPUT'
      ? error
      : unusable(`Its reply is garbled (${endpoint.scrub(messageOf(error))}).`, true);
  return new MerklightError(known.code, known.message, { ...known.details, endpoint: endpoint.label });
}

/** `PRUNED` is retried too: an endpoint that lags by a block says the same as one that has pruned. */
function mayPass(error: MerklightError): boolean {
  return hasCode(error, 'UNAVAILABLE', 'PRUNED') && !error.details.final;
}

/** Keeps the endpoints' code when all failed alike, so that a liar is not taken for an outage. */
export function noAnswer(
  failures: readonly MerklightError[],
  lead: string = 'No endpoint gave a usable answer.',
): MerklightError {
  const attempts = failures.flatMap(
    ({ code, message, details }) =>
      details.attempts ?? [{ endpoint: String(details.endpoint), code, message }],
  );
  const [first] = failures;
  const alike = first !== undefined && failures.every(({ code }) => code === first.code);
  const message = [lead, ...attempts.map((attempt) => `${attempt.endpoint}: ${attempt.message}`)].join('\n');
  return new MerklightError(alike ? first.code : 'UNAVAILABLE', message, {
    ...(failures.length === 1 && first!.details),
    attempts,
  });
}

export class Pool {
  /** In the caller's order. */
  readonly peers: readonly Peer[];
  readonly #options: PoolOptions;
  /** The last to answer comes first. */
  #preferred: readonly Peer[];

  constructor(endpoints: readonly Endpoint[], options: PoolOptions) {
    this.peers = this.#preferred = endpoints.map((endpoint) => new Peer(endpoint, options));
    this.#options = options;
  }

  /** The first answer that `task` accepts, from any endpoint. */
  async prove<T>(task: Task<T>, signal: AbortSignal): Promise<T> {
    const [peer, answer] = await this.#race(this.#preferred, task, signal);
    this.#preferred = [peer, ...this.#preferred.filter((other) => other !== peer)];
    peer.succeeded(true);
    return answer;
  }

  /** One endpoint's own word, which proves nothing. */
  async hear<T>(peer: Peer, task: Task<T>, signal: AbortSignal): Promise<T> {
    const [, answer] = await this.#race([peer], task, signal);
    peer.succeeded(false);
    return answer;
  }

  #race<T>(peers: readonly Peer[], task: Task<T>, caller: AbortSignal): Promise<[Peer, T]> {
    const { deadlineMs, retries } = this.#options;
    const deadline = performance.now() + deadlineMs;
    // Early enough for every endpoint to be asked before the deadline.
    const hedgeMs = Math.min(HEDGE_MS, deadlineMs / (peers.length + 1));
    const turns = peers.map((peer): Turn => ({ peer, attempts: 0, notBefore: 0, running: false }));
    const readyAt = (turn: Turn): number => Math.max(turn.notBefore, turn.peer.pausedUntil);
    const rank = (turn: Turn): number => HEALTH_ORDER.indexOf(turn.peer.health);

    const race = (
      signal: AbortSignal,
      resolve: (won: [Peer, T]) => void,
      reject: (error: unknown) => void,
    ): void => {
      let nextStart: ReturnType<typeof setTimeout> | undefined;

      const giveUp = (): void => {
        const failures = turns.map(({ peer, running, failure }) => {
          if (failure) return failure;
          const what = running
            ? `It did not answer within ${deadlineMs} ms.`
            : 'It asked for a pause (Retry-After).';
          const silence = blame(peer.endpoint, unusable(what));
          if (running) peer.failed(silence);
          return silence;
        });
        reject(noAnswer(failures));
      };

      const attempt = async (turn: Turn): Promise<void> => {
        const { peer } = turn;
        turn.running = true;
        try {
          const request = (what: HttpRequest): Promise<HttpReply> => peer.request(what, signal);
          const call = <R>(what: Call<R>): Promise<R> => peer.call(what, signal);
          resolve([peer, await task({ endpoint: peer.endpoint, signal, request, call })]);
        } catch (error) {
          if (signal.aborted || isOurs(error)) return reject(error);
          turn.running = false;
          turn.failure = blame(peer.endpoint, error);
          const backoff = FIRST_BACKOFF_MS * 2 ** turn.attempts * (0.5 + Math.random());
          turn.notBefore =
            mayPass(turn.failure) && turn.attempts++ < retries ? performance.now() + backoff : Infinity;
          peer.failed(turn.failure);
          startNext();
        }
      };

      const startNext = (): void => {
        clearTimeout(nextStart);
        if (signal.aborted) return;
        const now = performance.now();
        const idle = turns.filter((turn) => !turn.running && readyAt(turn) < deadline);
        const [next] = idle
          .filter((turn) => readyAt(turn) <= now)
          .sort((a, b) => a.attempts - b.attempts || rank(a) - rank(b));
        if (idle.length)
          nextStart = setTimeout(startNext, next ? hedgeMs : Math.min(...idle.map(readyAt)) - now);
        else if (!turns.some((turn) => turn.running)) giveUp();
        if (next) void attempt(next);
      };

      const timer = setTimeout(giveUp, deadlineMs);
      onAbort(signal, () => [timer, nextStart].forEach(clearTimeout));
      startNext();
    };
    return inScope([caller], ({ signal }) => new Promise((resolve, reject) => race(signal, resolve, reject)));
  }
}
