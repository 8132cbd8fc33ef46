/** The head as the store holds it (docs/formats.md). */
import { sha256 } from '@noble/hashes/sha2.js';
import { toHex, utf8 } from '../common/bytes.js';
import type { GuardedStore } from '../store/guarded-store.js';
import { TrustedRecord } from '../store/trusted-record.js';
import { rootText } from '../trust/head.js';
import type { Head, HeadInput } from '../trust/trust.js';
import type { Shape, System } from './system.js';

const VERSION = 1;

export interface SeenHead<Root> {
  readonly head: Head<Root>;
  /** When the trust source last vouched for it. */
  readonly seenAt: number;
}

interface StoredHead {
  root: string;
  height: string;
  time?: number;
  hash?: string;
  seenAt: number;
}

export class HeadRecord<Root extends Shape['root']> {
  readonly #record: TrustedRecord<StoredHead>;
  readonly #parse: (head: HeadInput) => Head<Root>;

  constructor(store: GuardedStore, system: System, trustId: string, parse: (head: HeadInput) => Head<Root>) {
    // Hashed, because the URLs may hold API keys.
    const grounds = sha256(utf8(JSON.stringify([trustId, system.endpoints.map(({ url }) => url).sort()])));
    this.#record = new TrustedRecord(store, `head/${system.id}/${toHex(grounds)}`, VERSION);
    this.#parse = parse;
  }

  async read(): Promise<SeenHead<Root> | undefined> {
    const stored = await this.#record.read();
    return stored && { head: this.#parse(stored), seenAt: stored.seenAt };
  }

  /** Never over a higher one, which another tab may have written. */
  async write({ head, seenAt }: SeenHead<Root>): Promise<void> {
    await this.#record.update((stored) =>
      stored && BigInt(stored.height) > head.height
        ? undefined
        : {
            root: rootText(head),
            height: String(head.height),
            time: head.time,
            hash: head.hash && toHex(head.hash),
            seenAt,
          },
    );
  }
}
