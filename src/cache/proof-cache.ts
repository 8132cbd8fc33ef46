/**
 * Whole proofs by root and key: a bounded layer in memory over the store. It vouches for nothing: whoever
 * takes a proof from it checks that proof again.
 */
import { concat, fromBinaryText, toBinaryText, toHex } from '../common/bytes.js';
import type { Head } from '../trust/trust.js';
import { type AnyHead, type Ledger, ownerOf } from './ledger.js';

const VERSION = 1;
/** What V8 spends on the map entry and the objects around the bytes. */
const ENTRY_OVERHEAD = 360;

const sizeOf = (id: string, proof: Uint8Array): number => id.length + proof.length + ENTRY_OVERHEAD;

export class ProofCache {
  memoryBytes = 0;
  readonly format: string;
  /** For snapshots: rejects unless `proof` decides the key with these bytes. */
  check: ((proof: Uint8Array, head: Head, key: Uint8Array) => Promise<unknown>) | undefined;
  readonly #ledger: Ledger;
  readonly #maxBytes: number;
  /** Least recently used first. */
  readonly #memory = new Map<string, { proof: Uint8Array; stamp: string | undefined }>();
  readonly #unwritten = new Map<string, Uint8Array>();

  /** `format` is ASCII, and part of every stored key. */
  constructor(format: string, ledger: Ledger, maxBytes: number) {
    this.format = format;
    this.#ledger = ledger;
    this.#maxBytes = maxBytes;
  }

  /** The stored key, as binary text. The records of one root share a prefix. */
  idOf(root: Uint8Array, key: Uint8Array): string {
    return `proof/${this.format}/${toHex(root)}/${toBinaryText(key)}`;
  }

  idsInMemory(): Iterable<string> {
    return this.#memory.keys();
  }

  /** What memory lacks is read in one trip to the store. */
  async find(ids: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const proofs = ids.map((id) => this.#memory.get(id)?.proof ?? this.#unwritten.get(id));
    const lacking = ids.filter((_, i) => !proofs[i]);
    const records = lacking.length ? await this.#ledger.store.getMany(lacking.map(fromBinaryText)) : [];
    let next = 0;
    return proofs.map((proof) => {
      if (proof) return proof;
      const record = records[next++];
      return record?.[0] === VERSION ? record.subarray(1) : undefined;
    });
  }

  /** Holds a proof that passed in memory, as the one used last. In the store it lives as long as `head`. */
  touch(id: string, proof: Uint8Array, head?: AnyHead, bytes: number = 0): void {
    const owner = head && ownerOf(head);
    const before = this.#memory.get(id)?.stamp;
    const stamp = owner ? this.#ledger.stamp(owner) : before;
    if (owner && (bytes || stamp !== before)) {
      this.#ledger.claim(
        owner,
        {
          key: id,
          isDirty: () => this.#unwritten.has(id),
          merge: () => concat(Uint8Array.of(VERSION), this.#unwritten.get(id) ?? proof),
          done: () => void (this.#unwritten.get(id) === proof && this.#unwritten.delete(id)),
        },
        bytes,
      );
    }
    this.#forget(id);
    this.#memory.set(id, { proof, stamp });
    this.memoryBytes += sizeOf(id, proof);
    if (this.memoryBytes <= this.#maxBytes) return;
    // A little further than needed: finding a Map's first entry is slow after many deletions.
    for (const oldest of this.#memory.keys()) {
      if (this.memoryBytes <= this.#maxBytes * 0.95) break;
      this.#forget(oldest);
    }
  }

  /** Takes a new proof that passed, and writes it in the background. Waits only for a store far behind. */
  async keep(id: string, proof: Uint8Array, head: AnyHead): Promise<void> {
    // A copy, or a view would hold on to a larger buffer than is counted.
    const own = new Uint8Array(proof);
    this.#unwritten.set(id, own);
    this.touch(id, own, head, sizeOf(id, own));
    await this.#ledger.keepPace();
  }

  /** Frees the memory. */
  clear(): void {
    this.#memory.clear();
    this.memoryBytes = 0;
  }

  #forget(id: string): void {
    const proof = this.#memory.get(id)?.proof;
    if (proof) this.memoryBytes -= sizeOf(id, proof);
    this.#memory.delete(id);
  }
}
