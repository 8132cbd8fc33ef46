import { fromBinaryText } from '../common/bytes.js';
import { pageOf, storeOver } from './backend.js';
import { SortedMap } from './sorted-map.js';
import type { Store } from './store.js';

/** A store that lasts as long as the object does. */
export function memoryStore(): Store {
  const values = new SortedMap<Uint8Array>();
  return storeOver({
    read: async (keys) => keys.map((key) => values.get(key)?.slice() ?? null),
    async write(changes) {
      for (const [key, value] of changes) {
        if (value) values.set(key, value);
        else values.delete(key);
      }
    },
    async page(range) {
      const entries = values
        .entries(range)
        .map(([key, value]) => ({ key: fromBinaryText(key), value: value.slice() }));
      return pageOf(entries, range);
    },
    close: () => values.clear(),
  });
}
