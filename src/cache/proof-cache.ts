/**
 * Whole proofs by root and key: a bounded layer in memory over the store. It vouches for nothing: whoever
 * takes a proof from it checks that proof again.
 */
import { concat, fromBinaryText, toBinaryText, toHex } from '../common/bytes.js';
import type { GuardedStore } from '../store/guarded-store.js';

const VERSION = 1;
/** What V8 spends on the map entry and the objects around the bytes. */
const ENTRY_OVERHEAD = 240;
/** Past this, readers wait for the store to catch up. */
const MAX_UNWRITTEN_BYTES = 4 << 20;

const sizeOf = (id: string, proof: Uint8Array): number => id.length + proof.length + ENTRY_OVERHEAD;

export class ProofCache {
  memoryBytes = 0;
  readonly #format: string;
  readonly #store: GuardedStore;
  readonly #maxBytes: number;
  /** Least recently used first. */
  readonly #memory = new Map<string, Uint8Array>();
  readonly #unwritten = new Map<string, Uint8Array>();
  #unwrittenBytes = 0;
  #writing: Promise<void> | undefined;

  /** `format` is ASCII, and part of every stored key. */
  constructor(format: string, store: GuardedStore, maxBytes: number) {
    this.#format = format;
    this.#store = store;
    this.#maxBytes = maxBytes;
  }

  /** The stored key, as binary text. The records of one root share a prefix. */
  idOf(root: Uint8Array, key: Uint8Array): string {
    return `proof/${this.#format}/${toHex(root)}/${toBinaryText(key)}`;
  }

  /** What memory lacks is read in one trip to the store. */
  async find(ids: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const proofs = ids.map((id) => this.#memory.get(id) ?? this.#unwritten.get(id));
    const lacking = ids.filter((_, i) => !proofs[i]);
    const records = lacking.length ? await this.#store.getMany(lacking.map(fromBinaryText)) : [];
    let next = 0;
    return proofs.map((proof) => {
      if (proof) return proof;
      const record = records[next++];
      return record?.[0] === VERSION ? record.subarray(1) : undefined;
    });
  }

  /** Holds a proof that passed in memory, as the one used last. */
  touch(id: string, proof: Uint8Array): void {
    this.#forget(id);
    this.#memory.set(id, proof);
    this.memoryBytes += sizeOf(id, proof);
    if (this.memoryBytes <= this.#maxBytes) return;
    // A little further than needed: finding a Map's first entry is slow after many deletions.
    for (const oldest of this.#memory.keys()) {
      if (this.memoryBytes <= this.#maxBytes * 0.95) break;
      this.#forget(oldest);
    }
  }

  /** Takes a new proof that passed, and writes it in the background. Waits only for a store far behind. */
  async keep(id: string, proof: Uint8Array): Promise<void> {
    // A copy, or a view would hold on to a larger buffer than is counted.
    const own = new Uint8Array(proof);
    this.touch(id, own);
    if (!this.#store.isWritable) return;
    this.#unwritten.set(id, own);
    this.#unwrittenBytes += sizeOf(id, own);
    this.#writing ??= this.#writeAll();
    if (this.#unwrittenBytes > MAX_UNWRITTEN_BYTES) await this.#writing;
  }

  /** Finishes the writes, and frees the memory. */
  async close(): Promise<void> {
    await this.#writing;
    this.#memory.clear();
    this.memoryBytes = 0;
  }

  #forget(id: string): void {
    const proof = this.#memory.get(id);
    if (proof) this.memoryBytes -= sizeOf(id, proof);
    this.#memory.delete(id);
  }

  async #writeAll(): Promise<void> {
    // After the read that brought the proofs has answered.
    await new Promise((resolve) => setTimeout(resolve));
    while (this.#unwritten.size) {
      const changes = Array.from(
        this.#unwritten,
        ([id, proof]) => [fromBinaryText(id), concat(Uint8Array.of(VERSION), proof)] as const,
      );
      this.#unwritten.clear();
      this.#unwrittenBytes = 0;
      await this.#store.write(changes);
    }
    this.#writing = undefined;
  }
}
