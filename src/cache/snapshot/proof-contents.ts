/** Snapshots of a proof cache: each key with its proof, which the kernel checks both ways. */
import { chunks } from '../../common/async.js';
import { NO_BYTES, fromBinaryText, joinFields, splitFields, toBinaryText } from '../../common/bytes.js';
import { hasCode } from '../../common/errors.js';
import type { GuardedStore } from '../../store/guarded-store.js';
import type { Head } from '../../trust/trust.js';
import type { ProofCache } from '../proof-cache.js';
import { BATCH, type Contents } from './contents.js';
import { type Frame, PROOF, badSnapshot } from './frames.js';

export class ProofContents implements Contents {
  readonly format: string;
  readonly #cache: ProofCache;
  readonly #store: GuardedStore;
  readonly #head: Head;
  readonly #pause: () => Promise<void> | undefined;
  readonly #proofs = new Map<string, Uint8Array>();

  constructor(cache: ProofCache, store: GuardedStore, head: Head, pause: () => Promise<void> | undefined) {
    this.format = cache.format;
    this.#cache = cache;
    this.#store = store;
    this.#head = head;
    this.#pause = pause;
  }

  async *list(): AsyncGenerator<Frame[], void> {
    const { root } = this.#head;
    for (const keys of chunks(await this.#keys(), BATCH)) {
      const proofs = await this.#cache.find(keys.map((key) => this.#cache.idOf(root, key)));
      const sound = await Promise.all(proofs.map((proof, i) => proof && this.#passes(keys[i]!, proof)));
      yield keys.flatMap((key, i) => (sound[i] ? { kind: PROOF, body: joinFields([key, proofs[i]!]) } : []));
      await this.#pause();
    }
  }

  async check(frames: readonly Frame[]): Promise<void> {
    const checkOne = async ({ kind, body }: Frame): Promise<void> => {
      const [key, proof] = splitFields(body, 2);
      if (kind !== PROOF || !key || !proof || 8 + key.length + proof.length !== body.length)
        throw badSnapshot('MALFORMED', 'has a record that is not a key and its proof');
      const id = this.#cache.idOf(this.#head.root, key);
      if (this.#proofs.has(id)) throw badSnapshot('MALFORMED', 'has two proofs of one key');
      this.#proofs.set(id, proof);
      if (!(await this.#passes(key, proof)))
        throw badSnapshot('UNPROVEN', 'has a proof that fails under the trusted root');
    };
    await Promise.all(frames.map(checkOne));
  }

  async keep(): Promise<void> {
    for (const [id, proof] of this.#proofs) {
      await this.#cache.keep(id, proof, this.#head);
      await this.#pause();
    }
  }

  async isKept(): Promise<boolean> {
    for (const ids of chunks([...this.#proofs.keys()], BATCH)) {
      if ((await this.#cache.find(ids)).includes(undefined)) return false;
      await this.#pause();
    }
    return true;
  }

  async #keys(): Promise<Uint8Array[]> {
    const prefix = this.#cache.idOf(this.#head.root, NO_BYTES);
    const ids = new Set([...this.#cache.idsInMemory()].filter((id) => id.startsWith(prefix)));
    await this.#store.scan(fromBinaryText(prefix), ({ key }) => ids.add(toBinaryText(key)));
    return Array.from(ids, (id) => fromBinaryText(id.slice(prefix.length)));
  }

  async #passes(key: Uint8Array, proof: Uint8Array): Promise<boolean> {
    try {
      await this.#cache.check!(proof, this.#head, key);
      return true;
    } catch (error) {
      if (
        hasCode(error, 'INVALID_PROOF', 'INCOMPLETE_PROOF', 'INVALID_INPUT', 'LIMIT_EXCEEDED', 'UNSUPPORTED')
      )
        return false;
      throw error;
    }
  }
}
