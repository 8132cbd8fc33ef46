/** A system for a tree that no public endpoint serves: the user's own function fetches the proofs. */
import { invalidInput } from '../common/errors.js';
import type { KeyRange, Page } from '../common/range.js';
import type { Engine } from '../engine/engine.js';
import { callEndpoint } from '../rpc/call.js';
import type { Link } from '../rpc/pool.js';
import type { Head } from '../trust/trust.js';
import { proofReader } from './proof-reader.js';
import type { System } from './system.js';

export interface ProofRequest<Key> {
  root: Uint8Array;
  /** The head's height, or 0 if the trust source gave none. */
  height: bigint;
  key: Key;
  signal: AbortSignal;
}

export type FetchProof<Key, Reply> = (request: ProofRequest<Key>) => Reply | Promise<Reply>;

export interface FetchProofOptions<Key, Reply> {
  /** Trusted no more than an endpoint is. Each of several functions counts as one endpoint. */
  fetchProof: FetchProof<Key, Reply> | readonly FetchProof<Key, Reply>[];
}

export interface CustomShape<Key, KeyInput, Value> {
  root: Uint8Array;
  keyInput: KeyInput;
  key: Key;
  value: Value;
}

export interface CustomFormat<Key, KeyInput, Value, Checked = Value> {
  /** ASCII, with no slash. It holds every parameter that a verdict depends on. */
  readonly name: string;
  readonly options: FetchProofOptions<Key, unknown>;
  /** Both return a copy, and throw `INVALID_INPUT`. */
  parseRoot(root: unknown): Uint8Array;
  parseKey(key: KeyInput): Key;
  keyBytes(key: Key): Uint8Array;
  /** The key with these `keyBytes`. Default: `parseKey`. */
  keyOf?(bytes: Uint8Array): Key;
  /** The reply as the bytes that are cached. */
  encode(reply: unknown): Uint8Array;
  /** What the bytes prove, as plain data; `null` is a proven absence. */
  check(engine: Engine, bytes: Uint8Array, root: Uint8Array, key: Key): Promise<Checked | null>;
  /** Where `check` gives more than the value. */
  toValue?(checked: Checked): Value | null;
  scan?(
    prove: (key: Key, signal: AbortSignal) => Promise<Checked | null>,
    head: Head,
  ): (rest: KeyRange, signal: AbortSignal) => Promise<Page>;
}

/** The chain's pace is unknown, so these suit a trust source that is cheap to ask. */
const PACE = { refreshMs: 10_000, maxHeadAgeMs: 10 * 60_000 };

export function customSystem<Key, KeyInput, Value, Checked = Value>(
  format: CustomFormat<Key, KeyInput, Value, Checked>,
): System<CustomShape<Key, KeyInput, Value>> {
  const { name, options, parseRoot, parseKey, keyBytes, toValue } = format;
  const functions = [options.fetchProof].flat();
  if (!functions.length || functions.some((each) => typeof each !== 'function')) {
    throw invalidInput('fetchProof must be a function, or an array of at least one.');
  }
  const endpoints = functions.map((_, i) => callEndpoint(i + 1));

  async function download(link: Link, { root, height }: Head, key: Key): Promise<Uint8Array> {
    const fetchProof = functions[endpoints.indexOf(link.endpoint)]!;
    let refusal: unknown;
    // Encoded inside the call, which caps and counts bytes; but a malformed reply is no outage, so its error stays ours.
    const bytes = await link.call(async (signal) => {
      // Copies: the function must not be able to change what its reply is checked against.
      const reply = await fetchProof({ root: root.slice(), height, key: structuredClone(key), signal });
      try {
        return format.encode(reply);
      } catch (error) {
        return void (refusal = error);
      }
    });
    if (!bytes) throw refusal;
    return bytes;
  }

  return {
    id: name,
    endpoints,
    fetch: undefined,
    pace: PACE,
    parseRoot,
    parseKey,
    connect(services) {
      const read = proofReader<Key, Checked>(services, {
        name,
        keyBytes,
        keyOf: format.keyOf ?? ((bytes) => parseKey(bytes as KeyInput)),
        fetch: download,
        check: (bytes, head, key) => format.check(services.engine, bytes, head.root, key),
      });
      const { scan } = format;
      return {
        read: async (head, keys, signal) =>
          (await read(head, keys, signal)).map((checked) =>
            checked !== null && toValue ? toValue(checked) : (checked as Value | null),
          ),
        prove: read.prove,
        scan:
          scan &&
          ((head) =>
            scan(async (key, signal) => (await read(head, [key], signal))[0] as Checked | null, head)),
      };
    },
  };
}
