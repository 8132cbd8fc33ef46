/** Enters in the book what reads have used, as far as it fits under the cap. */
import { fromBinaryText } from '../common/bytes.js';
import type { Book, Root } from './book.js';
import type { Policy } from './retention.js';

/** A root moves this many links into a list of their own, so that no entry grows with its proofs. */
const LINKS_PER_LIST = 128;
/** More than an entry takes beside the names in it. */
const ENTRY_BYTES = 128;
/** More than a root takes beside its names, in the state and in its entry. */
const ROOT_BYTES = 768;
/** The most that JSON makes of a character. */
const ESCAPED = 6;

/** A head, as the ledger knows it. */
export interface Owner {
  readonly root: string;
  readonly height: string;
  /** The top of the tree that is read under it. */
  readonly top?: string;
  readonly retained?: boolean;
}

export interface ClaimedRecord {
  readonly key: string;
  /** The key of the record that leads to it. Without one, it hangs from the root. */
  readonly parent?: string | undefined;
  /** Whether there is more to it than the store had. */
  isDirty(): boolean;
  merge(stored: Uint8Array | null): Uint8Array | Promise<Uint8Array>;
  /** It was written, or given up. */
  done(): void;
}

export interface Claim {
  readonly owner: Owner;
  readonly record?: ClaimedRecord | undefined;
}

export function findRoot(book: Book, chain: string, root: string | undefined): Root | undefined {
  return book.state.roots.find((known) => known.root === root && known.chain === chain);
}

async function useRoot(book: Book, owner: Owner, { chain, reorganises }: Policy): Promise<Root> {
  const { state } = book;
  const { height, top, retained } = owner;
  let root = findRoot(book, chain, owner.root);
  if (!root && reorganises && height !== '0') {
    await book.drop(
      state.roots.filter((old) => old.chain === chain && old.height === height && !old.retained),
    );
  }
  const before = JSON.stringify(root);
  root ??= { name: book.addList([]), chain, root: owner.root, height };
  if (BigInt(height) > BigInt(root.height)) root.height = height;
  if (top) root.top = top;
  if (retained) root.retained = true;
  await book.load([root.name]);
  if (!book.entries.get(root.name)) book.isDamaged = true;
  if (book.isDamaged || JSON.stringify(root) !== before) book.edit(root.name).root = root;
  if (state.roots.at(-1) !== root) state.roots = [...state.roots.filter((other) => other !== root), root];
  return root;
}

function link(book: Book, root: Root, { key, parent }: ClaimedRecord): void {
  // A parent that was trimmed away leaves its children to the root.
  const from = parent && book.entries.get(parent) ? parent : root.name;
  if (book.entries.get(from)?.links.includes(key) || book.entries.get(key)?.owner === from) return;
  const entry = book.edit(key);
  const { links } = book.edit(from);
  entry.count++;
  links.push(key);
  if (from !== root.name) return;
  entry.owner = from;
  if (links.at(-LINKS_PER_LIST)?.[0] === key[0]) links.push(book.addList(links.splice(-LINKS_PER_LIST)));
}

/** Gives the number of claims that it dealt with, from the first on. */
export async function enter(book: Book, claims: readonly Claim[], policy: Policy): Promise<number> {
  const records = claims.flatMap(({ record }) => record ?? []);
  await book.load(records.flatMap(({ key, parent }) => (parent ? [key, parent] : key)));
  const due = records.filter((record) => record.isDirty() || !book.entries.get(record.key)?.size);
  const stored = due.length ? await book.store.getMany(due.map(({ key }) => fromBinaryText(key))) : [];
  if (due.some(({ key }, i) => stored[i] && !book.entries.get(key))) book.isDamaged = true;
  const values = new Map(
    await Promise.all(due.map(async (record, i) => [record, await record.merge(stored[i]!)] as const)),
  );

  let room = policy.maxStoreBytes - book.size;
  let last: { owner: Owner; root: Root } | undefined;
  for (const [i, { owner, record }] of claims.entries()) {
    const value = record && values.get(record);
    const size = value ? record.key.length + value.length : 0;
    // It would push out all else.
    if (size > policy.maxStoreBytes / 2) continue;
    const growth = value ? size - (book.entries.get(record.key)?.size ?? 0) : 0;
    if (record) room -= growth + ENTRY_BYTES + (ESCAPED + 1) * record.key.length;
    if (owner.root !== last?.owner.root) room -= ROOT_BYTES + 2 * (policy.chain + owner.root).length;
    if (room < 0) return i;
    if (owner !== last?.owner) last = { owner, root: await useRoot(book, owner, policy) };
    if (value) {
      book.edit(record.key).size = size;
      book.state.bytes += growth;
      book.changes.set(record.key, value);
    }
    if (record) link(book, last.root, record);
  }
  return claims.length;
}
