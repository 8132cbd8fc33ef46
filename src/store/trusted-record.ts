import { sha256 } from '@noble/hashes/sha2.js';
import { concat, equalBytes, utf8 } from '../common/bytes.js';
import type { GuardedStore } from './guarded-store.js';

/**
 * State that no root can vouch for, such as the root itself: a version byte, JSON, and a checksum.
 * The checksum catches damage. It does not stop someone who can write to the store.
 */
export class TrustedRecord<T> {
  readonly #store: GuardedStore;
  readonly #name: string;
  readonly #key: Uint8Array;
  readonly #version: number;

  constructor(store: GuardedStore, name: string, version: number) {
    this.#store = store;
    this.#name = name;
    this.#key = utf8(name);
    this.#version = version;
  }

  /** Whether a `read` that found nothing, or an `update`, may just have been lost to a failing store. */
  get isInDoubt(): boolean {
    return this.#store.isFailing;
  }

  /** A damaged record reads as none. */
  async read(): Promise<T | undefined> {
    const [record] = await this.#store.getMany([this.#key]);
    if (record?.[0] !== this.#version) return undefined;
    const content = record.subarray(0, -32);
    if (!equalBytes(record.subarray(-32), this.#checksum(content))) return undefined;
    return JSON.parse(new TextDecoder().decode(content.subarray(1))) as T;
  }

  /**
   * Writes what `change` returns, if anything, with other tabs held off. False if one of them keeps the lock:
   * it may be frozen between its read and its write, and would then undo ours.
   */
  update(change: (stored: T | undefined) => T | undefined): Promise<boolean> {
    return this.#store.strictlyExclusive(this.#name, async () => {
      const next = change(await this.read());
      if (next === undefined) return;
      const content = concat(Uint8Array.of(this.#version), utf8(JSON.stringify(next)));
      await this.#store.write([[this.#key, concat(content, this.#checksum(content))]]);
    });
  }

  #checksum(content: Uint8Array): Uint8Array {
    return sha256(concat(this.#key, content));
  }
}
