/** A wallet's client, and the order of its work: one round of reads at a time. */
import { type Limits, type Status, createClient, workerEngine } from 'merklight';
import { cometbft } from 'merklight/cometbft';
import { type OasisClient, oasis } from 'merklight/oasis';
import { memoryStore } from 'merklight/store';
import { type Account, type Round, readRound } from './read.js';
import { type Fetch, Wiretap } from './wiretap.js';

export interface Connection {
  readonly endpoints: readonly string[];
  readonly checkpoint: { readonly height: bigint; readonly hash: Uint8Array | string };
  readonly trustingPeriodMs: number;
  readonly fetch: Fetch;
  readonly limits?: Partial<Limits>;
}

export interface Observer {
  /** In the order to read them. */
  accounts(): readonly Account[];
  onStatus(status: Status): void;
  onRound(round: Round): void;
}

export class Session {
  readonly #connection: Connection;
  readonly #observer: Observer;
  readonly #tap: Wiretap;
  readonly #engine = workerEngine();
  /** Not IndexedDB: a devnet starts over with the page, and a visitor's addresses are not ours to keep. */
  readonly #store = memoryStore();
  #client: OasisClient;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting: Promise<void> | undefined;
  #connected = new AbortController();

  constructor(connection: Connection, observer: Observer) {
    this.#connection = connection;
    this.#observer = observer;
    this.#tap = new Wiretap(connection.fetch);
    this.#client = this.#connect(connection);
  }

  get client(): OasisClient {
    return this.#client;
  }

  /** Runs `task` when no round is under way. */
  between<T>(task: (client: OasisClient) => T | Promise<T>): Promise<T> {
    const done = this.#queue.then(() => task(this.#client));
    this.#queue = done.catch(() => undefined);
    return done;
  }

  /** Calls share a round that has not begun, so that slow endpoints build up no backlog. */
  refresh(): Promise<void> {
    const { signal } = this.#connected;
    return (this.#waiting ??= this.between(async (client) => {
      if (signal.aborted) return;
      this.#waiting = undefined;
      const round = await readRound(client, this.#tap, this.#observer.accounts(), signal);
      if (!signal.aborted) this.#observer.onRound(round);
    }));
  }

  /** A new client on the same store: it keeps the cache and the trusted block, and forgets who lied. */
  reconnect(changes: Pick<Connection, 'endpoints' | 'limits'>): void {
    this.#connected.abort();
    const { signal } = (this.#connected = new AbortController());
    this.#waiting = undefined;
    void this.between(async (client) => {
      await client.close();
      if (!signal.aborted) this.#client = this.#connect({ ...this.#connection, ...changes });
    });
  }

  async close(): Promise<void> {
    this.#connected.abort();
    await this.#client.close();
    this.#engine.close();
  }

  #connect({ endpoints, checkpoint, trustingPeriodMs, limits }: Connection): OasisClient {
    const client = createClient({
      system: oasis({ endpoints, fetch: this.#tap.fetch }),
      trust: cometbft({ ...checkpoint, trustingPeriodMs }),
      store: this.#store,
      engine: this.#engine,
      limits,
    });
    client.on('status', (status) => this.#observer.onStatus(status));
    return client;
  }
}
