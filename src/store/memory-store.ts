import { fromBinaryText, toBinaryText } from '../common/bytes.js';
import { type KeyRange, type Page, paginate, parseRange } from '../common/range.js';
import { type Store, parseChanges, parseKeys, storeClosed } from './store.js';

const PAGE = 256;

function countBelow(sorted: readonly string[], key: string): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A store that lasts as long as the object does. */
export function memoryStore(): Store {
  const values = new Map<string, Uint8Array>();
  /** Sorted when a range needs it, so that writes stay cheap. */
  let sorted: string[] | undefined;
  let closed = false;

  function requireOpen(): void {
    if (closed) throw storeClosed();
  }

  async function firstPage({ start, end, reverse }: KeyRange): Promise<Page> {
    const keys = (sorted ??= [...values.keys()].sort());
    const low = countBelow(keys, toBinaryText(start));
    const high = end ? countBelow(keys, toBinaryText(end)) : keys.length;
    const count = Math.min(PAGE, high - low);
    const page = reverse ? keys.slice(high - count, high).reverse() : keys.slice(low, low + count);
    return {
      entries: page.map((key) => ({ key: fromBinaryText(key), value: values.get(key)!.slice() })),
      complete: count === high - low,
    };
  }

  const getMany: Store['getMany'] = async (keys) => {
    requireOpen();
    return parseKeys(keys).map((key) => values.get(key)?.slice() ?? null);
  };

  return {
    get: async (key) => (await getMany([key]))[0]!,
    getMany,
    async write(changes) {
      requireOpen();
      for (const [key, value] of parseChanges(changes)) {
        if (values.has(key) === (value === null)) sorted = undefined;
        if (value) values.set(key, value);
        else values.delete(key);
      }
    },
    async *range(options) {
      yield* paginate(parseRange(options), firstPage, () => {
        requireOpen();
        options?.signal?.throwIfAborted();
      });
    },
    async close() {
      closed = true;
      values.clear();
    },
  };
}
