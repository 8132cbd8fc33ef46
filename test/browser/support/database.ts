// The default store's records, reached past the library.
import type { Tab } from './fixtures.js';

type StoredRecord = [key: string, value: any];

/** Applies `changes`, where `null` deletes, then returns all the records. */
export const storedRecords = (tab: Tab, changes: StoredRecord[] = []): Promise<StoredRecord[]> =>
  tab.evaluate(async (_, changes) => {
    if (!(await indexedDB.databases()).some(({ name }) => name === 'merklight')) return [];
    const settled = (target: any, event: string) =>
      new Promise<any>((resolve, reject) => {
        target.addEventListener(event, () => resolve(target.result));
        target.addEventListener('error', () => reject(target.error));
      });
    const database = await settled(indexedDB.open('merklight'), 'success');
    const transaction = database.transaction('entries', 'readwrite');
    const entries = transaction.objectStore('entries');
    for (const [key, value] of changes) {
      if (value === null) entries.delete(key);
      else entries.put(value, key);
    }
    const [keys, values] = [entries.getAllKeys(), entries.getAll()];
    await settled(transaction, 'complete');
    database.close();
    return keys.result.map((key: string, i: number) => [key, values.result[i]]);
  }, changes);
