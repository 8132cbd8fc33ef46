/**
 * A tree's records, under `smt/<name>/`. Each starts with a version byte.
 * `head`: maxDepth, root, SHA-256 checksum. `n<hash>`: 1 for a leaf or 0, two words. `r<hash>`: a past root.
 */
import { sha256 } from '@noble/hashes/sha2.js';
import { concat, equalBytes, fromBinaryText, toHex, utf8 } from '../../../common/bytes.js';
import { MerklightError, hasCode, messageOf } from '../../../common/errors.js';
import type { Engine } from '../../../engine/engine.js';
import type { Change, Store } from '../../../store/store.js';
import { EMPTY, type Node, type Word, hashNodes, putWords, wordAt } from './nodes.js';

const VERSION = 1;
const NODE_BYTES = 66;
/** Checked nodes are kept in two generations of this many each. */
const GENERATION = 16_384;

export interface Head {
  readonly root: Word;
  readonly maxDepth: number;
}

export type Nodes = Map<Word, Node>;

export function damaged(what: string, cause?: unknown): MerklightError {
  return new MerklightError(
    'STORAGE',
    `The stored tree is damaged: ${what}.`,
    { reason: 'DAMAGED' },
    { cause },
  );
}

/** A caller's own store may throw anything. */
async function attempt<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (hasCode(cause, 'STORAGE', 'CLOSED')) throw cause;
    throw new MerklightError('STORAGE', `The store failed: ${messageOf(cause)}`, {}, { cause });
  }
}

export class TreeRecords {
  readonly prefix: string;
  readonly engine: Engine | undefined;
  readonly #store: Store;
  readonly #headKey: Uint8Array;
  #recent: Nodes = new Map();
  #older: Nodes = new Map();

  constructor(store: Store, name: string, engine: Engine | undefined) {
    this.#store = store;
    this.engine = engine;
    // Hex, so that no name is a prefix of another's records.
    this.prefix = `smt/${toHex(utf8(name))}/`;
    this.#headKey = this.#key('head');
  }

  isBlank(): Promise<boolean> {
    const end = concat(this.#key(''), Uint8Array.of(0xff));
    return attempt(async () => {
      for await (const entry of this.#store.range({ start: this.#key(''), end, limit: 1 })) return !entry;
      return true;
    });
  }

  /** Read afresh by every call, since another tab may have written. */
  async head(): Promise<Head> {
    const record = await attempt(() => this.#store.get(this.#headKey));
    if (!record) throw damaged('its head record is missing');
    const content = record.subarray(0, -32);
    if (!equalBytes(record.subarray(-32), this.#checksum(content))) {
      throw damaged('its head record fails its checksum');
    }
    if (content[0] !== VERSION) {
      throw new MerklightError('UNSUPPORTED', `The tree is stored in version ${content[0]}, not ${VERSION}.`);
    }
    return { maxDepth: content[1]!, root: wordAt(content, 2) };
  }

  async hadRoot(root: Word): Promise<boolean> {
    return root === EMPTY || Boolean(await attempt(() => this.#store.get(this.#key(`r${root}`))));
  }

  /** What comes from the store is added to `unchecked`, and must pass `check` before it decides anything. */
  async load(hashes: readonly Word[], unchecked: Nodes): Promise<Node[]> {
    const nodes = hashes.map((hash) => this.known(hash) ?? unchecked.get(hash));
    const missing = hashes.filter((_, i) => !nodes[i]);
    if (missing.length === 0) return nodes as Node[];
    const records = await attempt(() => this.#store.getMany(missing.map((hash) => this.#key(`n${hash}`))));
    missing.forEach((hash, i) => {
      const record = records[i];
      if (!record) throw damaged('a node is missing');
      if (record.length !== NODE_BYTES || record[0] !== VERSION || record[1]! > 1) {
        throw damaged('a node is malformed');
      }
      unchecked.set(hash, { isLeaf: record[1] === 1, words: [wordAt(record, 2), wordAt(record, 34)] });
    });
    return nodes.map((node, i) => node ?? unchecked.get(hashes[i]!)!);
  }

  async check(unchecked: Nodes): Promise<void> {
    if (unchecked.size === 0) return;
    const checkKind = async (isLeaf: boolean): Promise<void> => {
      const entries = [...unchecked].filter(([, node]) => node.isLeaf === isLeaf);
      const nodes = entries.map(([, node]) => node);
      const hashes = await hashNodes(this.engine, nodes).catch((cause: unknown) => {
        throw hasCode(cause, 'INVALID_INPUT', 'INVALID_PROOF')
          ? damaged('a node is outside the field', cause)
          : cause;
      });
      if (entries.some(([hash], i) => hash !== hashes[i])) throw damaged('a node does not match its hash');
    };
    await Promise.all([checkKind(true), checkKind(false)]);
    this.#remember(unchecked);
  }

  async read(hashes: readonly Word[]): Promise<Node[]> {
    const unchecked: Nodes = new Map();
    const nodes = await this.load(hashes, unchecked);
    await this.check(unchecked);
    return nodes;
  }

  known(hash: Word): Node | undefined {
    return this.#recent.get(hash) ?? this.#older.get(hash);
  }

  /** The new nodes and the head that leads to them, in one atomic write. */
  async commit({ root, maxDepth }: Head, nodes: Nodes): Promise<void> {
    const changes: Change[] = [];
    for (const [hash, { isLeaf, words }] of nodes) {
      const record = new Uint8Array(NODE_BYTES);
      record[0] = VERSION;
      record[1] = Number(isLeaf);
      putWords(record, 2, words);
      changes.push([this.#key(`n${hash}`), record]);
    }
    const content = concat(Uint8Array.of(VERSION, maxDepth), fromBinaryText(root));
    changes.push([this.#key(`r${root}`), Uint8Array.of(VERSION)]);
    changes.push([this.#headKey, concat(content, this.#checksum(content))]);
    await attempt(() => this.#store.write(changes));
    this.#remember(nodes);
  }

  #remember(nodes: Nodes): void {
    for (const [hash, node] of nodes) {
      if (this.#recent.size >= GENERATION) [this.#older, this.#recent] = [this.#recent, new Map()];
      this.#recent.set(hash, node);
    }
  }

  #key(suffix: string): Uint8Array {
    return fromBinaryText(this.prefix + suffix);
  }

  #checksum(content: Uint8Array): Uint8Array {
    return sha256(concat(this.#headKey, content));
  }
}
