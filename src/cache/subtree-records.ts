/** Subtrees as the store holds them (docs/storage.md). Nothing read here is believed until it is hashed. */
import { concat, fromBinaryText, joinFields, splitFields, toBinaryText } from '../common/bytes.js';
import type { GuardedStore } from '../store/guarded-store.js';
import { type Cursor, type TreeFormat, type TreeNode, childCursor, rootCursor } from './node.js';

const VERSION = 1;

function encode(fields: readonly Uint8Array[]): Uint8Array {
  return concat(Uint8Array.of(VERSION), joinFields(fields));
}

function decode(record: Uint8Array | null | undefined, maxFields: number): Uint8Array[] {
  return record?.[0] === VERSION ? splitFields(record.subarray(1), maxFields) : [];
}

/** Far more than a subtree of any format has. */
const MAX_NODES = 8192;

export class SubtreeRecords {
  readonly #store: GuardedStore;
  readonly #format: TreeFormat;
  readonly #rootsKey: Uint8Array;

  constructor(store: GuardedStore, format: TreeFormat, chain: string) {
    this.#store = store;
    this.#format = format;
    this.#rootsKey = fromBinaryText(`roots/${format.name}/${chain}`);
  }

  /** For each subtree, the stored nodes that its hash leads to. Damaged ones hash to something else. */
  async read(ids: readonly string[]): Promise<TreeNode[][]> {
    const records = await this.#store.getMany(ids.map((id) => this.#key(id)));
    return Promise.all(records.map((record, i) => this.#open(ids[i]!, decode(record, MAX_NODES))));
  }

  async readRoots(count: number): Promise<string[]> {
    const [record] = await this.#store.getMany([this.#rootsKey]);
    return decode(record, count).map(toBinaryText);
  }

  write(
    subtrees: ReadonlyMap<string, ReadonlyMap<string, TreeNode>>,
    roots: readonly string[],
  ): Promise<void> {
    const changes = Array.from(subtrees, ([id, nodes]): [Uint8Array, Uint8Array] => [
      this.#key(id),
      encode(Array.from(nodes.values(), (node) => node.body)),
    ]);
    return this.#store.write([...changes, [this.#rootsKey, encode(roots.map(fromBinaryText))]]);
  }

  #key(id: string): Uint8Array {
    return fromBinaryText(`subtree/${this.#format.name}/${id}`);
  }

  async #open(top: string, bodies: readonly Uint8Array[]): Promise<TreeNode[]> {
    if (bodies.length === 0) return [];
    const format = this.#format;
    const unreached = new Map((await format.hash(bodies)).map((id, i) => [id, bodies[i]!]));
    const nodes: TreeNode[] = [];
    const reach = (cursor: Cursor): void => {
      const body = unreached.get(cursor.id);
      if (!body || cursor.subtree !== top) return;
      unreached.delete(cursor.id);
      const children = format.children(body);
      nodes.push({ id: cursor.id, body, children });
      for (const child of children) if (child) reach(childCursor(format, cursor, child));
    };
    reach(rootCursor(top));
    return nodes;
  }
}
