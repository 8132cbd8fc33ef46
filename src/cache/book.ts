/** One atomic change to the cache's records and to the accounts of who owns them (docs/formats.md). */
import { sha256 } from '@noble/hashes/sha2.js';
import { concat, equalBytes, fromBinaryText, utf8 } from '../common/bytes.js';
import type { GuardedStore } from '../store/guarded-store.js';

const VERSION = 1;
const CHECKSUM_BYTES = 4;
const STATE_KEY = 'ledger';
export const ENTRY_PREFIX = 'ref/';
const FREED_AT_ONCE = 64;

export interface Root {
  /** The name of the entry that holds its links. */
  readonly name: string;
  readonly chain: string;
  readonly root: string;
  height: string;
  retained?: boolean;
  /** The top of the tree last read under it. */
  top?: string;
}

/** The account of a record, under the record's key; or of a bare list of links, under `#<number>`. */
export interface Entry {
  /** Of the record, key included. */
  size: number;
  /** The links to it, those in the queue included. */
  count: number;
  /** Oldest first. */
  links: string[];
  /** The root that linked to it last. */
  owner?: string;
  /** A copy, from which a lost state is rebuilt. */
  root?: Root;
}

interface State {
  /** Of all records and entries. */
  bytes: number;
  serial: number;
  /** Least recently used first. */
  roots: Root[];
  /** Links that were cut, and are still counted. */
  queue: string[];
}

function checksum(key: string, content: Uint8Array): Uint8Array {
  return sha256(concat(fromBinaryText(key), content)).subarray(0, CHECKSUM_BYTES);
}

function seal(key: string, value: unknown): Uint8Array {
  const content = concat(Uint8Array.of(VERSION), utf8(JSON.stringify(value)));
  return concat(content, checksum(key, content));
}

export function unseal<T>(key: string, record: Uint8Array | null | undefined): T | undefined {
  if (record?.[0] !== VERSION) return undefined;
  const content = record.subarray(0, -CHECKSUM_BYTES);
  if (!equalBytes(record.subarray(-CHECKSUM_BYTES), checksum(key, content))) return undefined;
  return JSON.parse(new TextDecoder().decode(content.subarray(1))) as T;
}

export class Book {
  readonly store: GuardedStore;
  readonly state: State;
  /** There was no sound state: the store is new, or it lost it. */
  readonly isNew: boolean;
  /** The accounts disagree with the store, so a sweep is due. */
  isDamaged = false;
  /** A link was cut, so what this client has claimed may be gone. */
  hasCut = false;
  readonly entries = new Map<string, Entry | undefined>();
  /** By stored key. */
  readonly changes = new Map<string, Uint8Array | null>();
  readonly #changed = new Set<string>();
  readonly #storedSizes = new Map<string, number>();
  #stored: Uint8Array | null;

  static async open(store: GuardedStore): Promise<Book> {
    return new Book(store, (await store.getMany([utf8(STATE_KEY)]))[0]!);
  }

  private constructor(store: GuardedStore, stored: Uint8Array | null) {
    const state = unseal<State>(STATE_KEY, stored);
    this.store = store;
    this.#stored = stored;
    this.isNew = !state;
    this.state = state ?? { bytes: 0, serial: 0, roots: [], queue: [] };
  }

  /** Exact when opened, and after `commit`. */
  get size(): number {
    return this.state.bytes + (this.#stored ? STATE_KEY.length + this.#stored.length : 0);
  }

  async load(names: readonly string[]): Promise<void> {
    const lacking = [...new Set(names)].filter((name) => !this.entries.has(name));
    if (!lacking.length) return;
    const records = await this.store.getMany(lacking.map((name) => fromBinaryText(ENTRY_PREFIX + name)));
    lacking.forEach((name, i) => {
      const key = ENTRY_PREFIX + name;
      const entry = unseal<Entry>(key, records[i]);
      this.entries.set(name, entry);
      if (entry) this.#storedSizes.set(name, key.length + records[i]!.length);
      else if (records[i]) this.isDamaged = true;
    });
  }

  /** An entry that was loaded or is new, to be written at `commit`. */
  edit(name: string): Entry {
    const entry = this.entries.get(name) ?? { size: 0, count: 0, links: [] };
    this.entries.set(name, entry);
    this.#changed.add(name);
    return entry;
  }

  /** Makes a list of links, which has one owner. */
  addList(links: string[]): string {
    const name = `#${++this.state.serial}`;
    Object.assign(this.edit(name), { count: 1, links });
    return name;
  }

  cut(name: string): void {
    this.state.queue.push(name);
    this.hasCut = true;
  }

  async drop(roots: readonly Root[]): Promise<void> {
    await this.load(roots.map(({ name }) => name));
    this.state.roots = this.state.roots.filter((root) => !roots.includes(root));
    for (const { name } of roots) {
      if (this.entries.get(name)) delete this.edit(name).root;
      this.cut(name);
    }
  }

  /** Works off a bounded part of the queue. */
  async free(): Promise<void> {
    const { state } = this;
    const names = state.queue.splice(-FREED_AT_ONCE);
    await this.load(names);
    for (const name of names) {
      if (!this.entries.get(name)) {
        this.isDamaged = true;
        continue;
      }
      const entry = this.edit(name);
      if (--entry.count > 0) continue;
      this.entries.set(name, undefined);
      if (entry.size) this.changes.set(name, null);
      state.bytes -= entry.size + (this.#storedSizes.get(name) ?? 0);
      this.#storedSizes.delete(name);
      for (const link of entry.links) this.cut(link);
    }
  }

  async commit(): Promise<void> {
    const { state, changes } = this;
    for (const name of this.#changed) {
      const key = ENTRY_PREFIX + name;
      const entry = this.entries.get(name);
      const record = entry ? seal(key, entry) : null;
      state.bytes += (record ? key.length + record.length : 0) - (this.#storedSizes.get(name) ?? 0);
      changes.set(key, record);
    }
    const record = seal(STATE_KEY, state);
    if (!changes.size && this.#stored && equalBytes(record, this.#stored)) return;
    changes.set(STATE_KEY, (this.#stored = record));
    await this.store.write(Array.from(changes, ([key, value]) => [fromBinaryText(key), value]));
  }
}
