import { onAbort, withTimeout } from '../common/async.js';
import { type MerklightError, hasCode } from '../common/errors.js';
import { type Call, exchangeByCall } from './call.js';
import type { Endpoint, Fetch } from './endpoint.js';
import {
  type Exchange,
  type HttpReply,
  type HttpRequest,
  exchangeWith,
  retryAfterMs,
  unusable,
} from './http.js';

const SET_ASIDE_MS = 5 * 60_000;
const MAX_PAUSE_MS = 60 * 60_000;

export type Health = 'ok' | 'failing' | 'set-aside';

export interface EndpointStats {
  endpoint: string;
  health: Health;
  requests: number;
  failures: number;
  lastError?: MerklightError;
}

export interface PeerOptions {
  readonly fetch: Fetch | undefined;
  readonly requestTimeoutMs: number;
  readonly maxConcurrentRequests: number;
  readonly maxResponseBytes: number;
  onHealth(stats: EndpointStats): void;
}

/** An endpoint, and how it has behaved. */
export class Peer {
  readonly endpoint: Endpoint;
  bytesReceived = 0;
  /** On the clock of `performance.now()`: the end of the pause that it asked for. */
  pausedUntil = 0;
  readonly #options: PeerOptions;
  readonly #waiting = new Set<() => void>();
  #underWay = 0;
  #requests = 0;
  #failures = 0;
  #isFailing = false;
  #setAsideUntil = 0;
  #lastError: MerklightError | undefined;

  constructor(endpoint: Endpoint, options: PeerOptions) {
    this.endpoint = endpoint;
    this.#options = options;
  }

  get health(): Health {
    if (performance.now() < this.#setAsideUntil) return 'set-aside';
    return this.#isFailing ? 'failing' : 'ok';
  }

  stats(): EndpointStats {
    return {
      endpoint: this.endpoint.label,
      health: this.health,
      requests: this.#requests,
      failures: this.#failures,
      ...(this.#lastError && { lastError: this.#lastError }),
    };
  }

  request(request: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
    return this.#inTurn(signal, async (exchange) => {
      const reply = await exchangeWith(this.endpoint, request, exchange);
      const pause = Math.min(retryAfterMs(reply), MAX_PAUSE_MS);
      if (pause > 0) this.pausedUntil = performance.now() + pause;
      return reply;
    });
  }

  call<T>(call: Call<T>, signal: AbortSignal): Promise<T> {
    return this.#inTurn(signal, (exchange) => exchangeByCall(call, exchange));
  }

  /** Only an answer that was proven makes up for a proof that failed. */
  succeeded(proven: boolean): void {
    const before = this.health;
    this.#isFailing = false;
    if (proven) this.#setAsideUntil = 0;
    if (this.health !== before) this.#options.onHealth(this.stats());
  }

  failed(error: MerklightError): void {
    const before = this.health;
    this.#failures++;
    this.#isFailing = true;
    this.#lastError = error;
    const proofFailed = hasCode(error, 'INVALID_PROOF', 'INCOMPLETE_PROOF');
    if (proofFailed) this.#setAsideUntil = performance.now() + SET_ASIDE_MS;
    if (proofFailed || this.health !== before) this.#options.onHealth(this.stats());
  }

  async #inTurn<T>(signal: AbortSignal, work: (exchange: Exchange) => Promise<T>): Promise<T> {
    const { fetch, requestTimeoutMs, maxResponseBytes } = this.#options;
    await this.#takeTurn(signal);
    try {
      if (performance.now() < this.pausedUntil) throw unusable('It asked for a pause (Retry-After).');
      const timeout = (): Error => unusable(`It did not answer within ${requestTimeoutMs} ms.`);
      return await withTimeout(requestTimeoutMs, timeout, signal, (limited) => {
        this.#requests++;
        return work({
          fetch,
          maxBytes: maxResponseBytes,
          signal: limited,
          onBytes: (count) => (this.bytesReceived += count),
        });
      });
    } finally {
      this.#passTurn();
    }
  }

  #takeTurn(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      if (this.#underWay < this.#options.maxConcurrentRequests) {
        this.#underWay++;
        return resolve();
      }
      const proceed = (): void => {
        release();
        resolve();
      };
      const release = onAbort(signal, () => {
        this.#waiting.delete(proceed);
        reject(signal.reason);
      });
      this.#waiting.add(proceed);
    });
  }

  #passTurn(): void {
    const [next] = this.#waiting;
    if (!next) return void this.#underWay--;
    this.#waiting.delete(next);
    next();
  }
}
