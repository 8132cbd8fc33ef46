/** What every devnet shares: endpoints, a `fetch` that reaches them in-process, CORS and transport faults. */
import { utf8 } from '../common/bytes.js';
import { invalidInput, MerklightError } from '../common/errors.js';
import { describe, requireObject, toCount } from '../common/input.js';

const LIES = ['wrong-value', 'false-absence', 'omit-key', 'old-root'] as const;
const TRANSPORT_FAULTS = ['slow', 'garbage', 'endless', 'down', 'rate-limited'] as const;

/** A fault in what is said, which each system tells in its own format. */
export type Lie = (typeof LIES)[number];
export type Fault = Lie | (typeof TRANSPORT_FAULTS)[number];

export interface DevnetHead {
  readonly root: Uint8Array;
  readonly height: bigint;
  /** Milliseconds since 1970. */
  readonly time: number;
}

export interface DevnetEndpoint {
  /** Reachable only through the devnet's `fetch`. */
  readonly url: string;
  /** The endpoint itself, to mount on a real server or a service worker. */
  readonly handler: (request: Request) => Promise<Response>;
  /** How it misbehaves from the next request on; `null` is honest. */
  fault: Fault | null;
  /** Requests received, CORS preflights aside. */
  requests: number;
}

export interface Devnet {
  endpoint(options?: { fault?: Fault | null }): DevnetEndpoint;
  /** Routes to this devnet's endpoints by origin, and rejects any other URL. */
  readonly fetch: typeof fetch;
  /** Stops the blocks and fails what is pending. Safe to repeat. */
  close(): void;
}

/** The part that a system supplies. */
export interface Protocol {
  readonly cors: { readonly allowHeaders: string; readonly exposeHeaders: string };
  /** The content type of an honest reply, which the faulty ones borrow. */
  contentType(request: Request): string;
  answer(request: Request, lie: Lie | null): Promise<Response>;
}

const CHUNK_SIZE = 65_536;
const CHUNKS_PER_TASK = 16;
const MAX_TIMER_MS = 2 ** 31 - 1;

export class Network implements Devnet {
  readonly #protocol: Protocol;
  readonly #endpoints = new Map<string, DevnetEndpoint>();
  readonly #pending = new Set<(reason: unknown) => void>();
  #timer: ReturnType<typeof setInterval> | undefined;
  #closed = false;

  constructor(protocol: Protocol) {
    this.#protocol = protocol;
  }

  readonly endpoint = (options?: { fault?: Fault | null }): DevnetEndpoint =>
    this.endpointFor(this.#protocol, options);

  /** An endpoint that tells another story than the rest. */
  endpointFor(protocol: Protocol, options: { fault?: Fault | null } = {}): DevnetEndpoint {
    requireObject(options, 'The endpoint options');
    let fault = readFault(options.fault);
    const endpoint: DevnetEndpoint = {
      url: `http://node-${this.#endpoints.size + 1}.devnet.invalid`,
      handler: (request) => this.#handle(protocol, endpoint, request),
      get fault(): Fault | null {
        return fault;
      },
      set fault(next: Fault | null) {
        fault = readFault(next);
      },
      requests: 0,
    };
    this.#endpoints.set(endpoint.url, endpoint);
    return endpoint;
  }

  readonly fetch = async (input: RequestInfo | URL, init?: RequestInit): Promise<Response> => {
    const request = new Request(input, init);
    const { origin } = new URL(request.url);
    const endpoint = this.#endpoints.get(origin);
    // A TypeError is how fetch reports a host it cannot reach.
    if (!endpoint) throw new TypeError(`${origin} is not an endpoint of this devnet.`);
    return endpoint.handler(request);
  };

  readonly close = (): void => {
    this.#closed = true;
    clearInterval(this.#timer);
    for (const fail of this.#pending) fail(closedConnection());
  };

  /** Calls `advance` every `blockTimeMs` until closed, without keeping Node alive. */
  produceBlocks(blockTimeMs: number, advance: () => void): void {
    const interval = Math.min(toCount(blockTimeMs, 'blockTimeMs', 1), MAX_TIMER_MS);
    this.#timer = setInterval(advance, interval);
    (this.#timer as { unref?: () => void }).unref?.();
  }

  requireOpen(): void {
    if (this.#closed) throw new MerklightError('CLOSED', 'The devnet is closed.');
  }

  async #handle(protocol: Protocol, endpoint: DevnetEndpoint, request: Request): Promise<Response> {
    request.signal.throwIfAborted();
    if (this.#closed) throw closedConnection();
    const { allowHeaders, exposeHeaders } = protocol.cors;
    let response: Response;
    if (request.method === 'OPTIONS') {
      response = new Response(null, {
        headers: { 'access-control-allow-headers': allowHeaders, 'access-control-max-age': '1728000' },
      });
    } else {
      endpoint.requests++;
      response = await this.#respond(protocol, request, endpoint.fault);
      request.signal.throwIfAborted();
    }
    response.headers.set('access-control-allow-origin', request.headers.get('origin') ?? '*');
    response.headers.set('access-control-expose-headers', exposeHeaders);
    return response;
  }

  async #respond(protocol: Protocol, request: Request, fault: Fault | null): Promise<Response> {
    const headers = { 'content-type': protocol.contentType(request) };
    switch (fault) {
      case 'slow':
        return new Promise((_, reject) => this.#onInterrupt(request, reject));
      case 'garbage':
        return new Response(new Uint8Array(utf8('\u00ff<not what you asked for>'.repeat(8))), { headers });
      case 'endless':
        return new Response(this.#endlessBody(request), { headers });
      case 'down':
        return new Response('no healthy upstream', { status: 503 });
      case 'rate-limited':
        return new Response('too many requests', { status: 429, headers: { 'retry-after': '1' } });
      default:
        return protocol.answer(request, fault);
    }
  }

  #endlessBody(request: Request): ReadableStream<Uint8Array> {
    let release: () => void;
    let chunks = 0;
    return new ReadableStream<Uint8Array>({
      start: (controller) => {
        release = this.#onInterrupt(request, (reason) => controller.error(reason));
      },
      pull: async (controller) => {
        // The letter A is valid base64, so a text reader has no early reason to stop.
        controller.enqueue(new Uint8Array(CHUNK_SIZE).fill(0x41));
        // Lets timers run, or a reader with no size cap would starve its own deadline.
        if (++chunks % CHUNKS_PER_TASK === 0) await new Promise((resolve) => setTimeout(resolve));
      },
      cancel: () => release(),
    });
  }

  /** Calls `fail` when the request is aborted or the devnet closes. Returns a function that stops watching. */
  #onInterrupt(request: Request, fail: (reason: unknown) => void): () => void {
    const onAbort = (): void => interrupt(request.signal.reason);
    const release = (): void => {
      this.#pending.delete(interrupt);
      request.signal.removeEventListener('abort', onAbort);
    };
    const interrupt = (reason: unknown): void => {
      release();
      fail(reason);
    };
    this.#pending.add(interrupt);
    request.signal.addEventListener('abort', onAbort);
    return release;
  }
}

function closedConnection(): TypeError {
  return new TypeError('The devnet is closed.');
}

function readFault(fault: Fault | null | undefined): Fault | null {
  const faults = [...LIES, ...TRANSPORT_FAULTS];
  if (fault === undefined || fault === null) return null;
  if (faults.includes(fault)) return fault;
  throw invalidInput(`fault must be null or one of ${faults.join(', ')}, not ${describe(fault)}.`);
}
