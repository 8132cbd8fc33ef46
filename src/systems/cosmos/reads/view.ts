/** What every typed read starts from: a Cosmos client, held at one head. */
import { type Internals, internalsOf } from '../../../client/internals.js';
import {
  type Proven,
  type ReadOptions,
  type Reader,
  createReader,
  readAtHead,
  signalsOf,
} from '../../../client/reader.js';
import { inScope } from '../../../common/async.js';
import { MerklightError, invalidInput } from '../../../common/errors.js';
import { requireObject } from '../../../common/input.js';
import type { Entry } from '../../../common/range.js';
import type { Lookup } from '../store-reader.js';
import type { CosmosSession, CosmosShape } from '../system.js';

/** A Cosmos client, or `client.at(...)`. */
export type CosmosReader = Reader<CosmosShape>;

export interface View {
  lookUp(key: Uint8Array): Promise<Lookup>;
  entries(prefix: Uint8Array, limit: number): Promise<Entry[]>;
}

export function requireCosmos(reader: CosmosReader, options?: ReadOptions): Internals<CosmosShape> {
  const internals = internalsOf(reader);
  if (!internals.system.id.startsWith('cosmos/'))
    throw invalidInput('This read needs a client of cosmos({ endpoints }).');
  // An argument out of place, such as a denomination, must not be ignored.
  if (options != null) requireObject(options, 'The options');
  return internals;
}

export function unknownLayout(what: string): MerklightError {
  const message = `This chain stores ${what} in a way that is not known. Read its keys with client.get.`;
  return new MerklightError('UNSUPPORTED', message, { reason: 'UNKNOWN_LAYOUT' });
}

/** `undefined` where proven bytes are not what `decode` takes them for. */
export function tryDecode<T>(decode: () => T): T | undefined {
  try {
    return decode();
  } catch {
    return undefined;
  }
}

export function readStore<T>(
  reader: CosmosReader,
  store: string,
  options: ReadOptions | undefined,
  answer: (view: View) => Promise<T>,
): Promise<Proven<T>> {
  const internals = requireCosmos(reader, options);
  const { stores } = internals.session as CosmosSession;
  return inScope(signalsOf(internals.lifetime, options), ({ signal }) =>
    readAtHead(internals, Boolean(options?.allowStale), signal, (head) =>
      answer({
        lookUp: async (key) => (await stores.lookUp(head, [{ store, key }], signal))[0]!,
        async entries(prefix, limit) {
          const entries: Entry[] = [];
          const held = createReader(internals, async () => head);
          for await (const entry of held.range({ store, prefix, limit, signal })) entries.push(entry);
          return entries;
        },
      }),
    ),
  );
}
