import { concat, fromBinaryText } from '../common/bytes.js';
import { type BytesLike, copyBytes } from '../common/input.js';
import { prefixEnd } from '../common/range.js';
import { collect, pageOf, requireStore, storeOver } from './backend.js';
import type { Store } from './store.js';

/** The keys of `store` that begin with `prefix`, seen without it. Closing this leaves `store` open. */
export function prefixed(store: Store, prefix: BytesLike): Store {
  requireStore(store);
  const stem = copyBytes(prefix, 'prefix');
  const whole = (key: string): Uint8Array => concat(stem, fromBinaryText(key));
  return storeOver({
    read: (keys) => store.getMany(keys.map(whole)),
    write: (changes) => store.write(changes.map(([key, value]) => [whole(key), value])),
    async page(range) {
      const [start, end] = [concat(stem, range.start), range.end ? concat(stem, range.end) : prefixEnd(stem)];
      const entries = await collect(store, { ...range, start, end });
      return pageOf(
        entries.map(({ key, value }) => ({ key: key.slice(stem.length), value })),
        range,
      );
    },
  });
}
