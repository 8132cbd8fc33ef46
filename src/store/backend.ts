import { invalidInput } from '../common/errors.js';
import { describe } from '../common/input.js';
import { type Entry, type KeyRange, type Page, paginate, parseRange } from '../common/range.js';
import { type Store, parseChanges, parseKeys, storeClosed } from './store.js';

const PAGE = 256;

/** What differs between stores. Input is checked and copied, keys are binary text, and results are the caller's. */
export interface Backend {
  read(keys: string[]): Promise<(Uint8Array | null)[]>;
  write(changes: [string, Uint8Array | null][]): Promise<void>;
  /** `range` is not empty, and its limit is at most a page. */
  page(range: KeyRange): Promise<Page>;
  close?(): void | Promise<void>;
}

export function storeOver(backend: Backend): Store {
  let closed = false;

  function requireOpen(): void {
    if (closed) throw storeClosed();
  }

  const getMany: Store['getMany'] = async (keys) => {
    requireOpen();
    return backend.read(parseKeys(keys));
  };

  return {
    get: async (key) => (await getMany([key]))[0]!,
    getMany,
    async write(changes) {
      requireOpen();
      await backend.write(parseChanges(changes));
    },
    async *range(options) {
      yield* paginate(
        parseRange(options),
        (rest) => backend.page({ ...rest, limit: Math.min(PAGE, rest.limit) }),
        () => {
          requireOpen();
          options?.signal?.throwIfAborted();
        },
      );
    },
    async close() {
      closed = true;
      await backend.close?.();
    },
  };
}

/** The page of `entries`, which are all that `range` gave. */
export function pageOf(entries: Entry[], range: KeyRange): Page {
  return { entries, complete: entries.length < range.limit };
}

export async function collect(store: Store, range: KeyRange): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const entry of store.range(range)) entries.push(entry);
  return entries;
}

export function requireMethods<T>(value: T, methods: (keyof T & string)[], name: string): void {
  if (methods.some((method) => typeof value?.[method] !== 'function')) {
    throw invalidInput(`${name} must have the methods ${methods.join(', ')}; got ${describe(value)}.`);
  }
}

export function requireStore(store: Store): void {
  requireMethods(store, ['getMany', 'write', 'range'], 'store');
}
