/** Mends the accounts: counts again all that the roots reach, and deletes the rest. */
import { fromBinaryText, toBinaryText } from '../common/bytes.js';
import { type Book, ENTRY_PREFIX, type Entry, unseal } from './book.js';

/** `book` must be freshly opened. */
export async function sweep(book: Book): Promise<void> {
  const { state, store, changes } = book;
  const entries = new Map<string, Entry | undefined>();
  const sizes = new Map<string, number>();
  for (const prefix of [ENTRY_PREFIX, 'subtree/', 'proof/']) {
    await store.scan(fromBinaryText(prefix), ({ key: bytes, value }) => {
      const key = toBinaryText(bytes);
      changes.set(key, null);
      if (prefix === ENTRY_PREFIX) entries.set(key.slice(prefix.length), unseal(key, value));
      else sizes.set(key, key.length + value.length);
    });
  }
  if (book.isNew) state.roots = [...entries.values()].flatMap((entry) => entry?.root ?? []);
  state.bytes = 0;
  state.queue = [];
  book.hasCut = changes.size > 0;

  const reached = state.roots.map(({ name }) => name);
  for (const name of reached) {
    const entry = book.edit(name);
    if (entry.count++) continue;
    entry.links = entries.get(name)?.links.filter((link) => entries.get(link) || sizes.has(link)) ?? [];
    state.bytes += entry.size = sizes.get(name) ?? 0;
    if (name[0] === '#') state.serial = Math.max(state.serial, Number(name.slice(1)));
    changes.delete(name);
    for (const link of entry.links) reached.push(link);
  }
  for (const root of state.roots) book.edit(root.name).root = root;
}
