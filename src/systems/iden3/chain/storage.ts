/** A contract's proven storage, through an Ethereum client that is known here by its types alone. */
import { internalsOf } from '../../../client/internals.js';
import { type Reader, readAtHead, signalsOf } from '../../../client/reader.js';
import type { Shape } from '../../../client/system.js';
import { inScope } from '../../../common/async.js';
import { invalidInput } from '../../../common/errors.js';

/** One block's storage. */
export interface Storage {
  readonly block: bigint;
  read(slot: bigint): Promise<bigint>;
}

export function requireEthereum<S extends Shape>(reader: Reader<S>): void {
  if (!internalsOf(reader).system.id.startsWith('ethereum')) {
    throw invalidInput('The first argument must be a client of ethereum({ endpoints }).');
  }
}

/**
 * Takes the newest head, not the one that reads last used: a revocation may be in the very last block. If the
 * chain drops that block meanwhile, `work` starts again, so that all its reads are of one block.
 */
export async function withStorage<S extends Shape, T>(
  reader: Reader<S>,
  address: string,
  signal: AbortSignal | undefined,
  work: (storage: Storage) => Promise<T>,
): Promise<T> {
  const { system, session, lifetime, head: headOf } = internalsOf(reader);
  const signals = signalsOf(lifetime, { signal });
  const { value } = await inScope(signals, (outer) =>
    readAtHead({ system, head: () => headOf(false, outer.signal, true) }, false, outer.signal, (head) =>
      work({
        block: head.height,
        async read(slot) {
          const key = system.parseKey({ address, slot });
          const [word] = await inScope(signals, (scope) => session.read(head, [key], scope.signal));
          return (word as bigint | null) ?? 0n;
        },
      }),
    ),
  );
  return value;
}
