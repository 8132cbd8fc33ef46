import type { MerklightError } from '../common/errors.js';
import type { Health } from '../rpc/peer.js';
import type { Head } from '../trust/trust.js';

/** Later releases may add types: ignore those that you do not know. */
export type Status<Root = Uint8Array> =
  | { type: 'syncing' }
  /** A light client has verified block `height` on its way, up or down, to block `target`. */
  | { type: 'progress'; height: bigint; target: bigint }
  | { type: 'ready'; head: Head<Root> }
  /** The chain has reorganised: `head` takes the place of `dropped`, at the same height. */
  | { type: 'reorg'; dropped: Head<Root>; head: Head<Root> }
  /** Looking for a newer head failed. */
  | { type: 'stalled'; error: MerklightError }
  /** An endpoint's health changed, or a proof of its failed. */
  | { type: 'endpoint'; endpoint: string; health: Health; error?: MerklightError }
  /** The store failed, and the client goes on from memory. */
  | { type: 'storage'; error: MerklightError };

export class StatusEvents<Root> {
  readonly #listeners = new Set<(status: Status<Root>) => void>();

  on(listener: (status: Status<Root>) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  emit(status: Status<Root>): void {
    for (const listener of [...this.#listeners]) {
      try {
        listener(status);
      } catch (error) {
        // A listener's bug is shown, and fails no read.
        console.error(error);
      }
    }
  }

  clear(): void {
    this.#listeners.clear();
  }
}
