/** `Session.read` for a system whose endpoints send one whole proof for each key. */
import { chunks, mapLimited } from '../common/async.js';
import { SingleFlight } from '../common/single-flight.js';
import type { Link } from '../rpc/pool.js';
import type { Head } from '../trust/trust.js';
import type { Proofs, Services } from './system.js';

/** Bounds the proofs that one call holds at a time. */
const KEYS_PER_ROUND = 512;
/** A request's deadline runs while it queues, so one call does not start them all at once. */
const FETCHES_AT_ONCE = 16;

export interface ProofFormat<Key, Value> {
  /** ASCII. Part of every stored key. */
  readonly name: string;
  /** Different for any two keys that need different proofs. */
  keyBytes(key: Key): Uint8Array;
  /** The key with these `keyBytes`, which may come from a snapshot. Throws `INVALID_INPUT`. */
  keyOf(bytes: Uint8Array): Key;
  fetch(link: Link, head: Head, key: Key): Promise<Uint8Array>;
  /** The proven value, as plain data, or `null` for a proven absence. Rejects any other proof. */
  check(proof: Uint8Array, head: Head, key: Key): Promise<Value | null>;
}

/** With `cachedOnly` nothing is fetched, and a key that the cache lacks gives `undefined`. */
export interface ProofReader<Key, Value> {
  (head: Head, keys: readonly Key[], signal: AbortSignal): Promise<(Value | null)[]>;
  (
    head: Head,
    keys: readonly Key[],
    signal: AbortSignal,
    cachedOnly: true,
  ): Promise<(Value | null | undefined)[]>;
  prove(head: Head, keys: readonly Key[], signal: AbortSignal, proofs: Proofs<Key>): Promise<unknown>;
}

interface Checked<Value> {
  proof: Uint8Array;
  value: Value | null;
}

export function proofReader<Key, Value>(
  services: Services,
  format: ProofFormat<Key, Value>,
): ProofReader<Key, Value> {
  const cache = services.proofs(format.name);
  cache.check = (proof, head, key) => format.check(proof, head, format.keyOf(key));
  const flights = new SingleFlight<Checked<Value>>();

  async function download(head: Head, key: Key, id: string, signal: AbortSignal): Promise<Checked<Value>> {
    const { proof, value } = await services.pool.prove(async (link) => {
      const proof = await format.fetch(link, head, key);
      return { proof, value: await format.check(proof, head, key) };
    }, signal);
    await cache.keep(id, proof, head);
    return { proof, value };
  }

  async function readRound(
    head: Head,
    keys: readonly Key[],
    signal: AbortSignal,
    cachedOnly: boolean,
    proofs?: Proofs<Key>,
  ): Promise<(Value | null)[]> {
    const ids = keys.map((key) => cache.idOf(head.root, format.keyBytes(key)));
    const values = new Map<string, Checked<Value>>();
    const missing = new Map<string, Key>();
    const recheck = async (proof: Uint8Array | undefined, i: number): Promise<void> => {
      const [id, key] = [ids[i]!, keys[i]!];
      try {
        if (proof) {
          values.set(id, { proof, value: await format.check(proof, head, key) });
          if (!signal.aborted) cache.touch(id, proof, head);
        }
      } catch {
        // A damaged proof is a miss. If the engine is at fault, the fresh proof's check says so.
      }
      if (cachedOnly && !values.has(id)) return;
      services.count(values.has(id));
      if (!values.has(id)) missing.set(id, key);
    };
    await Promise.all((await cache.find(ids)).map(recheck));
    await mapLimited([...missing], FETCHES_AT_ONCE, async ([id, key]) => {
      // With the height: a request that names a wrong one must not fail a request that names the right one.
      const flight = `${head.height}/${id}`;
      values.set(id, await flights.join(flight, signal, (shared) => download(head, key, id, shared)));
    });
    keys.forEach((key, i) => proofs?.set(key, [values.get(ids[i]!)!.proof]));
    // Merged callers each get a value of their own to change.
    return ids.map((id) => structuredClone(values.get(id)?.value as Value | null));
  }

  const read = async (
    head: Head,
    keys: readonly Key[],
    signal: AbortSignal,
    cachedOnly: boolean = false,
    proofs?: Proofs<Key>,
  ): Promise<(Value | null)[]> => {
    const values: (Value | null)[] = [];
    for (const round of chunks(keys, KEYS_PER_ROUND)) {
      signal.throwIfAborted();
      values.push(...(await readRound(head, round, signal, cachedOnly, proofs)));
    }
    return values;
  };
  const prove: ProofReader<Key, Value>['prove'] = (head, keys, signal, proofs) =>
    read(head, keys, signal, false, proofs);
  return Object.assign(read, { prove });
}
