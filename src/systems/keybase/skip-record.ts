/** The head of `skipPointers` as the store holds it (docs/formats.md): with its proof, for evidence. */
import { toHex } from '../../common/bytes.js';
import { MerklightError } from '../../common/errors.js';
import { toBytes } from '../../common/input.js';
import type { TrustedRecord } from '../../store/trusted-record.js';
import type { TrustContext } from '../../trust/trust.js';
import { type Extension, isSame } from './history.js';
import type { Version } from './kernel.js';
import { parseVersion } from './transport.js';

const VERSION = 1;

interface Stored {
  from: { seqno: string; root: string };
  to: { seqno: string; root: string };
  proof: string;
}

const encode = ({ seqno, root }: Version): Stored['to'] => ({ seqno: String(seqno), root: toHex(root) });

function decode({ from, to, proof }: Stored): Extension {
  return { from: parseVersion(from, 'from'), to: parseVersion(to, 'to'), proof: toBytes(proof, 'proof') };
}

export class SkipRecord {
  readonly #record: TrustedRecord<Stored>;

  constructor(context: TrustContext, name: string) {
    this.#record = context.record(name, VERSION);
  }

  async read(): Promise<Extension | undefined> {
    const stored = await this.#record.read();
    if (!stored) this.#requireStore();
    return stored && decode(stored);
  }

  /** `next` descends from `expected`. False if another tab has saved some other head meanwhile. */
  async replace(expected: Extension | undefined, next: Extension): Promise<boolean> {
    let [isSaved, isWritten] = [false, false];
    const hadLock = await this.#record.update((stored) => {
      const present = stored && decode(stored).to;
      isSaved = present !== undefined && isSame(present, next.to);
      isWritten = !isSaved && (!present || (expected !== undefined && isSame(present, expected.to)));
      return isWritten
        ? { from: encode(next.from), to: encode(next.to), proof: toHex(next.proof) }
        : undefined;
    });
    if (!hadLock) {
      if (expected && isSame(expected.to, next.to)) return true;
      const message = 'The new head could not be saved: another tab may be holding the lock. Close that tab.';
      throw new MerklightError('STORAGE', message, { reason: 'LOCKED' });
    }
    if (isWritten) this.#requireStore();
    return isSaved || isWritten;
  }

  #requireStore(): void {
    if (!this.#record.isInDoubt) return;
    throw new MerklightError(
      'STORAGE',
      'The store cannot keep the head, so a rollback would go unseen after a reload. ' +
        'Mend the store, or pass store: memoryStore() to do without that protection.',
    );
  }
}
