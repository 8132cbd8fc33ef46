/** The records of an ordered store in its map. Nothing is decoded before its hash is checked. */
import { sha256 } from '@noble/hashes/sha2.js';
import { isBytes } from '@noble/hashes/utils.js';
import {
  concat,
  equalBytes,
  fromBinaryText,
  joinFields,
  readU32,
  splitFields,
  toBinaryText,
  writeU32,
} from '../../common/bytes.js';
import { MerklightError, messageOf } from '../../common/errors.js';

const VERSION = 1;
const HASH_BYTES = 16;
const CACHED_BRANCHES = 256;

/** Bytes by name. A `set` replaces a value whole or not at all, and has taken effect when it resolves. */
export interface AsyncMap {
  /** A missing name gives `undefined` or `null`. */
  get(name: string): unknown;
  set(name: string, value: Uint8Array): unknown;
  delete(name: string): unknown;
}

/** In a leaf, an entry. In a branch, the least key of a child and a pointer to it. */
export type Item = readonly [key: string, value: Uint8Array];

export interface TreeNode {
  /** Leaves are at 0. */
  readonly level: number;
  readonly items: readonly Item[];
}

export interface Root extends TreeNode {
  /** The first number that no committed node has had. */
  readonly next: number;
  /** The nodes that the last write replaced. */
  readonly freed: readonly number[];
}

const hashOf = (bytes: Uint8Array): Uint8Array => sha256(bytes).subarray(0, HASH_BYTES);

function u64(value: number): Uint8Array {
  const bytes = new Uint8Array(8);
  writeU32(bytes, 0, value);
  writeU32(bytes, 4, Math.floor(value / 2 ** 32));
  return bytes;
}

const readU64 = (bytes: Uint8Array, at: number): number =>
  readU32(bytes, at) + readU32(bytes, at + 4) * 2 ** 32;

export const idOf = (pointer: Uint8Array): number => readU64(pointer, 0);
export const lengthOf = (pointer: Uint8Array): number => readU64(pointer, 8);

function encodeNode({ level, items }: TreeNode): Uint8Array {
  return concat(
    Uint8Array.of(VERSION, level),
    joinFields(items.flatMap(([key, value]) => [fromBinaryText(key), value])),
  );
}

function decodeNode(bytes: Uint8Array): TreeNode {
  const fields = splitFields(bytes.subarray(2));
  const items: Item[] = [];
  for (let i = 0; i + 1 < fields.length; i += 2) items.push([toBinaryText(fields[i]!), fields[i + 1]!]);
  return { level: bytes[1]!, items };
}

/** Bytes as maps give them back: JSON turns a `Uint8Array` into an object by index, and a `Buffer` into `{ data }`. */
function revive(stored: unknown): Uint8Array {
  if (isBytes(stored) || stored instanceof ArrayBuffer) return new Uint8Array(new Uint8Array(stored));
  if (typeof stored !== 'object' || stored === null) return new Uint8Array(0);
  const { data } = stored as { data?: unknown };
  const values: unknown[] = Array.isArray(data) ? data : Object.values(stored);
  return new Uint8Array(values.every((value) => typeof value === 'number') ? values : []);
}

export class Records {
  readonly #map: AsyncMap;
  readonly #name: string;
  /** By pointer, which holds the hash, so none is ever stale. Least recently used first. */
  readonly #branches = new Map<string, TreeNode>();

  constructor(map: AsyncMap, name: string) {
    this.#map = map;
    this.#name = name;
  }

  async readRoot(): Promise<Root> {
    const bytes = await this.#get('root');
    if (!bytes) {
      if (await this.#get('made')) throw this.#damaged('root');
      return { level: 0, items: [], next: 0, freed: [] };
    }
    const content = bytes.subarray(0, -HASH_BYTES);
    if (!equalBytes(hashOf(content), bytes.subarray(-HASH_BYTES))) throw this.#damaged('root');
    if (content[0] !== VERSION) {
      const message = `The ordered store is of version ${content[0]}, and this release reads ${VERSION}.`;
      throw new MerklightError('STORAGE', message, { reason: 'VERSION' });
    }
    const [numbers, top] = splitFields(content.subarray(1), 2);
    if (!numbers || !top) throw this.#damaged('root');
    const freed = Array.from({ length: numbers.length / 8 - 1 }, (_, i) => readU64(numbers, 8 + 8 * i));
    return { ...decodeNode(top), next: readU64(numbers, 0), freed };
  }

  writeRoot(root: Root): Promise<void> {
    const numbers = new Uint8Array(8 + 8 * root.freed.length);
    [root.next, ...root.freed].forEach((number, i) => numbers.set(u64(number), 8 * i));
    const content = concat(Uint8Array.of(VERSION), joinFields([numbers, encodeNode(root)]));
    return this.#set('root', concat(content, hashOf(content)));
  }

  /** Notes that there is a root, so that its loss is not taken for an empty store. */
  async markMade(): Promise<void> {
    if (!(await this.#get('made'))) await this.#set('made', Uint8Array.of(VERSION));
  }

  async readNode(pointer: Uint8Array): Promise<TreeNode> {
    const key = toBinaryText(pointer);
    let node = this.#branches.get(key);
    if (!node) {
      const bytes = await this.#get(idOf(pointer));
      if (!bytes || !equalBytes(hashOf(bytes), pointer.subarray(16))) throw this.#damaged(idOf(pointer));
      node = decodeNode(bytes);
    }
    this.#branches.delete(key);
    if (node.level > 0) this.#branches.set(key, node);
    if (this.#branches.size > CACHED_BRANCHES) this.#branches.delete(this.#branches.keys().next().value!);
    return node;
  }

  /** Gives the pointer to it. */
  async writeNode(id: number, node: TreeNode): Promise<Uint8Array> {
    const bytes = encodeNode(node);
    const pointer = concat(u64(id), u64(bytes.length), hashOf(bytes));
    await this.#set(id, bytes);
    return pointer;
  }

  async hasNode(id: number): Promise<boolean> {
    return (await this.#get(id)) !== undefined;
  }

  async deleteNode(id: number): Promise<void> {
    await this.#call(id, (name) => this.#map.delete(name));
  }

  async #get(record: string | number): Promise<Uint8Array | undefined> {
    const stored = await this.#call(record, (name) => this.#map.get(name));
    return stored == null ? undefined : revive(stored);
  }

  async #set(record: string | number, bytes: Uint8Array): Promise<void> {
    await this.#call(record, (name) => this.#map.set(name, bytes));
  }

  async #call(record: string | number, work: (name: string) => unknown): Promise<unknown> {
    try {
      return await work(`${this.#name}/${record}`);
    } catch (cause) {
      throw new MerklightError(
        'STORAGE',
        `The ordered store's map failed: ${messageOf(cause)}`,
        {},
        { cause },
      );
    }
  }

  #damaged(record: string | number): MerklightError {
    const message = `The record ${this.#name}/${record} is missing or damaged. To start afresh, delete every name that begins with ${this.#name}/.`;
    return new MerklightError('STORAGE', message, { reason: 'DAMAGED' });
  }
}
