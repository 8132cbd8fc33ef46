import { compareBytes, fromBinaryText, toBinaryText } from '../common/bytes.js';
import {
  type Entry,
  type KeyRange,
  type Page,
  isEmptyRange,
  parseRange,
  successor,
} from '../common/range.js';
import { collect, requireStore, storeOver } from './backend.js';
import { SortedMap } from './sorted-map.js';
import { type Store, storeClosed } from './store.js';

export interface Overlay extends Store {
  /** Moves the changes so far one level down, in one write. If that fails, they stay here. */
  commit(): Promise<void>;
  /** Drops the changes, except from a commit that was already asked for. */
  discard(): void;
}

/** An object, so that a commit can tell the changes that it wrote from later ones. */
interface Pending {
  readonly value: Uint8Array | null;
}

async function mergedPage(store: Store, pending: SortedMap<Pending>, range: KeyRange): Promise<Page> {
  const direction = range.reverse ? -1 : 1;
  const order = (a: Uint8Array, b: Uint8Array): number => direction * compareBytes(a, b);
  for (let rest = range; !isEmptyRange(rest);) {
    // Ours first: a commit may move them down while the store is being read.
    const above = pending.entries(rest).map(([key, { value }]) => ({ key: fromBinaryText(key), value }));
    const below = await collect(store, rest);
    // Past the last key of a side that has more, nothing is known.
    const [horizon] = [above, below].flatMap((side) => side[rest.limit - 1]?.key ?? []).sort(order);
    const merged = new Map([...below, ...above].map((entry) => [toBinaryText(entry.key), entry]));
    const entries: Entry[] = [];
    for (const { key, value } of merged.values()) {
      if (value && (!horizon || order(key, horizon) <= 0))
        entries.push({ key, value: new Uint8Array(value) });
    }
    if (entries.length > 0 || !horizon) {
      return { entries: entries.sort((a, b) => order(a.key, b.key)), complete: !horizon };
    }
    // All were deleted here. Wider steps cross a long stretch of such keys in few reads.
    const bound = rest.reverse ? { end: horizon } : { start: successor(horizon) };
    rest = { ...rest, ...bound, limit: Math.min(2 * rest.limit, 256) };
  }
  return { entries: [], complete: true };
}

/** Changes held in memory above `store`, which may be an overlay too. Closing drops them, and leaves `store` open. */
export function overlay(store: Store): Overlay {
  requireStore(store);
  const pending = new SortedMap<Pending>();
  let lastCommit: Promise<void> = Promise.resolve();
  let closed = false;

  const view = storeOver({
    async read(keys) {
      const above = keys.map((key) => pending.get(key));
      const missing = keys.filter((_, i) => !above[i]).map(fromBinaryText);
      const below = missing.length > 0 ? await store.getMany(missing) : [];
      let next = 0;
      return above.map((change) => (change ? change.value?.slice() : below[next++]) ?? null);
    },
    async write(changes) {
      for (const [key, value] of changes) pending.set(key, { value });
    },
    page: (range) => mergedPage(store, pending, range),
    close() {
      closed = true;
      pending.clear();
      return lastCommit;
    },
  });

  return {
    ...view,
    async commit() {
      if (closed) throw storeClosed();
      const changes = pending.entries(parseRange());
      const turn = lastCommit.then(async () => {
        if (changes.length === 0) return;
        await store.write(changes.map(([key, { value }]) => [fromBinaryText(key), value]));
        for (const [key, change] of changes) if (pending.get(key) === change) pending.delete(key);
      });
      lastCommit = turn.catch(() => undefined);
      await turn;
    },
    discard: () => pending.clear(),
  };
}
