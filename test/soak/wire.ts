/** The way from the clients to the devnets, and the faults on it. */
import { fork } from 'node:child_process';
import type { Fault } from '../../src/devnet/index.js';
import { type Clock, sleep } from './clock.js';
import type { Commands, Question } from './devnet-process.js';
import type { SystemName } from './model.js';
import type { Random } from './random.js';

const DEVNET_FAULTS = [
  'wrong-value',
  'false-absence',
  'omit-key',
  'old-root',
  'garbage',
  'down',
  'rate-limited',
];
/** Those of a connection, which cannot cross between processes and are played here. */
const WIRE_FAULTS = [
  'slow',
  'endless',
  'refused',
  'dropped-mid-body',
  'stalled-mid-body',
  'late',
  'flipped-bit',
];
export const FAULTS = [...DEVNET_FAULTS, ...WIRE_FAULTS];

/** Requests of one such span travel together. */
const LATENCY_MS = 50;
const LATE_MS = 1700;

export function startDevnets(clock: Clock) {
  const child = fork(new URL('devnet-process.ts', import.meta.url), { serialization: 'advanced' });
  let settle: { resolve(reply: any): void; reject(error: Error): void };
  child.on('message', (reply) => settle.resolve(reply));
  child.on('exit', () => settle.reject(new Error('The devnets stopped.')));
  let last: Promise<unknown> = Promise.resolve();

  function call<Name extends keyof Commands>(name: Name, ...args: Parameters<Commands[Name]>) {
    const now = Date.now();
    const send = () =>
      new Promise<Awaited<ReturnType<Commands[Name]>>>((resolve, reject) => {
        settle = { resolve, reject };
        child.send({ name, args, now });
      });
    const reply = last.then(send);
    last = reply.then(() => undefined);
    return clock.hold(reply);
  }

  type Reply = Awaited<ReturnType<Commands['answer']>>[number];
  const waiting: { question: Question; resolve(reply: Reply): void }[] = [];
  async function deliver() {
    const batch = waiting.splice(0);
    const replies = await call(
      'answer',
      batch.map(({ question }) => question),
    );
    batch.forEach(({ resolve }, i) => resolve(replies[i]));
  }
  const ask = (question: Question) =>
    new Promise<Reply>((resolve) => {
      if (waiting.push({ question, resolve }) === 1) setTimeout(deliver, LATENCY_MS);
    });

  return { call, ask, stop: () => child.disconnect() };
}

export type Devnets = ReturnType<typeof startDevnets>;

const untilAborted = (signal: AbortSignal) =>
  new Promise<never>((_, reject) => {
    signal.throwIfAborted();
    signal.addEventListener('abort', () => reject(signal.reason));
  });

/** A body that begins with `start`, and goes on as `rest` says. */
const streamed = (start: Uint8Array, rest: () => Promise<Uint8Array>) =>
  new ReadableStream({
    start: (controller) => controller.enqueue(start),
    pull: async (controller) => controller.enqueue(await rest()),
  });

/** One system's endpoints. */
export class Wire {
  readonly faults: (string | null)[];
  /** How many requests met each fault. */
  readonly met = Object.fromEntries(FAULTS.map((fault) => [fault, 0]));
  requests = 0;
  #badTurns = 0;

  constructor(
    readonly devnets: Devnets,
    readonly system: SystemName,
    readonly urls: string[],
    readonly random: Random,
  ) {
    this.faults = urls.map(() => null);
  }

  get hasHonestEndpoint() {
    return this.faults.includes(null);
  }

  /** Four times a block. Now and then no endpoint is honest, at times for longer than a head may be old. */
  changeFaults() {
    const { chance, pick } = this.random;
    if (this.#badTurns) this.#badTurns--;
    else if (chance(0.015)) this.#badTurns = pick([2, 2, 4, 8, 32]);
    const shared = this.#badTurns && chance(0.5) ? pick(FAULTS) : null;
    for (const i of this.faults.keys())
      this.faults[i] = shared ?? (this.#badTurns || chance(0.35) ? pick(FAULTS) : null);
  }

  readonly fetch = async (url: string, { method, headers, body, signal }: RequestInit) => {
    const endpoint = this.urls.indexOf(new URL(url).origin);
    const fault = this.faults[endpoint];
    this.requests++;
    if (fault) this.met[fault]++;
    if (fault === 'slow') return untilAborted(signal!);
    if (fault === 'refused') throw new TypeError('fetch failed');
    const reply = await this.devnets.ask({
      system: this.system,
      endpoint,
      fault: DEVNET_FAULTS.includes(fault!) ? (fault as Fault) : null,
      url,
      init: { method, headers, body },
    });
    if (fault === 'late') await sleep(LATE_MS);
    signal!.throwIfAborted();
    return new Response(this.#spoil(reply.body, fault, signal!) as BodyInit, reply);
  };

  #spoil(body: Uint8Array, fault: string | null, signal: AbortSignal) {
    const half = body.subarray(0, body.length >> 1);
    if (fault === 'endless') return streamed(half, async () => new Uint8Array(1 << 16).fill(0x41));
    if (fault === 'dropped-mid-body')
      return streamed(half, () => Promise.reject(new TypeError('terminated')));
    if (fault === 'stalled-mid-body') return streamed(half, () => untilAborted(signal));
    if (fault === 'flipped-bit') body[this.random.below(body.length)] ^= 1 << this.random.below(8);
    return body;
  }
}
