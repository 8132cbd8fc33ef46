import { workerEngine } from 'merklight';
import { atMost, format, median, type Row } from './suite.js';

interface CachedReads<Item> {
  items: Item[];
  /** A new client on the default store, whose every request fails. */
  offlineClient(engine: any): any;
  /** Reads one item, and throws if the answer is wrong. */
  read(client: any, item: Item): Promise<void>;
}

/** Reads each item with a new client, so that memory holds nothing, and counts at IndexedDB's own door. */
export async function measureCachedReads<Item>({ items, offlineClient, read }: CachedReads<Item>) {
  const { transaction } = IDBDatabase.prototype;
  let transactions = 0;
  IDBDatabase.prototype.transaction = function (...args) {
    transactions++;
    return transaction.apply(this, args);
  };
  const engine = workerEngine();
  const [trips, times]: number[][] = [[], []];
  for (const item of items) {
    const client = offlineClient(engine);
    transactions = 0;
    const start = performance.now();
    await read(client, item);
    times.push(performance.now() - start);
    trips.push(transactions);
    await client.close();
  }
  await engine.close();
  IDBDatabase.prototype.transaction = transaction;
  if (trips.includes(0)) throw new Error('A read did not touch IndexedDB, so it was not a cold one.');
  return [
    atMost('Cached read after reload: most IndexedDB transactions', Math.max(...trips), 4),
    { what: 'Cached read after reload: median transactions', figure: format(median(trips)) },
    { what: 'Cached read after reload: ms, opening the database included', figure: format(median(times)) },
  ] satisfies Row[];
}
