/** A contract's proven storage, through an Ethereum client that is known here by its types alone. */
import type { Client } from '../../../client/client.js';
import { internalsOf } from '../../../client/internals.js';
import { type Reader, signalsOf } from '../../../client/reader.js';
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

/** Takes the newest head, not the one that reads last used: a revocation may be in the very last block. */
export async function openStorage<S extends Shape>(
  reader: Reader<S>,
  address: string,
  signal: AbortSignal | undefined,
): Promise<Storage> {
  const { system, session, lifetime, isFixed, head: headOf } = internalsOf(reader);
  const signals = signalsOf(lifetime, { signal });
  const head = await inScope(signals, (scope) =>
    isFixed ? headOf(false, scope.signal) : (reader as Client<S>).sync({ signal: scope.signal }),
  );
  return {
    block: head.height,
    async read(slot) {
      const key = system.parseKey({ address, slot });
      const [value] = await inScope(signals, (scope) => session.read(head, [key], scope.signal));
      return (value as bigint | null) ?? 0n;
    },
  };
}
