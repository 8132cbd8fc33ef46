import { type UseStore, createStore, getMany, promisifyRequest } from 'idb-keyval';
import { fromBinaryText, toBinaryText } from '../common/bytes.js';
import { MerklightError, invalidInput, messageOf } from '../common/errors.js';
import { type Entry, type KeyRange, type Page, paginate, parseRange } from '../common/range.js';
import { type Store, parseChanges, parseKeys, storeClosed } from './store.js';

const PAGE = 256;

function readPage(table: IDBObjectStore, { start, end, reverse, limit }: KeyRange): Promise<Page> {
  // Keys are text, one character per byte.
  const low = toBinaryText(start);
  const keys = end ? IDBKeyRange.bound(low, toBinaryText(end), false, true) : IDBKeyRange.lowerBound(low);
  const request = table.openCursor(keys, reverse ? 'prev' : 'next');
  const entries: Entry[] = [];
  let complete = false;
  request.onsuccess = () => {
    const cursor = request.result;
    if (!cursor) return void (complete = true);
    const value: unknown = cursor.value;
    if (value instanceof Uint8Array) entries.push({ key: fromBinaryText(cursor.key as string), value });
    if (entries.length < Math.min(PAGE, limit)) cursor.continue();
  };
  return promisifyRequest(table.transaction).then(() => ({ entries, complete }));
}

function applyChanges(table: IDBObjectStore, changes: [string, Uint8Array | null][]): Promise<void> {
  const { transaction } = table;
  try {
    for (const [key, value] of changes) {
      if (value) table.put(value, key);
      else table.delete(key);
    }
  } catch (error) {
    // Or the changes before the one that threw would be committed.
    transaction.abort();
    throw error;
  }
  return promisifyRequest(transaction);
}

/** A store in the IndexedDB database `name`, opened on first use. Failures are `STORAGE` errors. */
export function indexedDbStore(name: string): Store {
  if (typeof name !== 'string' || !name) throw invalidInput('indexedDbStore needs the name of a database.');
  let connection: UseStore | undefined;
  let database: IDBDatabase | undefined;
  let closed = false;
  let underWay = 0;

  function requireOpen(): void {
    if (closed) throw storeClosed();
  }

  function disconnect(): void {
    database?.close();
    connection = database = undefined;
  }

  const use: UseStore = async (mode, work) => {
    requireOpen();
    underWay++;
    try {
      return await (connection ??= createStore(name, 'entries'))(mode, (table) => {
        database = table.transaction.db;
        // An open connection would block another tab that deletes the database.
        database.onversionchange = disconnect;
        return work(table);
      });
    } catch (cause) {
      throw new MerklightError('STORAGE', `IndexedDB failed: ${messageOf(cause)}`, {}, { cause });
    } finally {
      if (--underWay === 0 && closed) disconnect();
    }
  };

  const readMany: Store['getMany'] = async (keys) => {
    const values = await getMany<unknown>(parseKeys(keys), use);
    return values.map((value) => (value instanceof Uint8Array ? value : null));
  };

  return {
    get: async (key) => (await readMany([key]))[0]!,
    getMany: readMany,
    async write(changes) {
      const parsed = parseChanges(changes);
      await use('readwrite', (table) => applyChanges(table, parsed));
    },
    async *range(options) {
      yield* paginate(
        parseRange(options),
        (rest) => use('readonly', (table) => readPage(table, rest)),
        () => {
          requireOpen();
          options?.signal?.throwIfAborted();
        },
      );
    },
    async close() {
      closed = true;
      // A call made before this one may not have begun its transaction yet.
      if (underWay === 0) disconnect();
    },
  };
}
