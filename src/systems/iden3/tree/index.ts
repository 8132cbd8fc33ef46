import { MerklightError, invalidInput } from '../../../common/errors.js';
import { describe, requireObject, toCount } from '../../../common/input.js';
import { parseDump } from './dump.js';
import { type Edit, type Pair, addLeaves, deleteLeaf, updateLeaf } from './edit.js';
import { exclusive } from '../../../store/lock.js';
import { EMPTY, numberOf, toWord } from './nodes.js';
import { type Head, TreeRecords } from './records.js';
import type { Tree, TreeOptions } from './types.js';
import { treeView } from './view.js';

export type { Tree, TreeSnapshot } from './types.js';

/** That of an identity's three trees. */
const DEFAULT_DEPTH = 40;
/** A binary proof's bitmap has this many bits. */
const DEEPEST = 240;

function toPair(key: unknown, value: unknown): Pair {
  return [toWord(key, 'key'), toWord(value, 'value')];
}

function toPairs(entries: Iterable<unknown>): Pair[] {
  const refuse = (found: unknown): never => {
    throw invalidInput(`entries must be a list of [key, value] pairs; found ${describe(found)}.`);
  };
  if (typeof entries?.[Symbol.iterator] !== 'function') refuse(entries);
  return Array.from(entries, (entry) =>
    Array.isArray(entry) && entry.length === 2 ? toPair(entry[0], entry[1]) : refuse(entry),
  );
}

/** Makes the tree if it is new, and resolves to its maxDepth. */
async function prepare(records: TreeRecords, asked: number | undefined): Promise<number> {
  if (await records.isBlank()) {
    await exclusive(records.prefix, async () => {
      if (await records.isBlank())
        await records.commit({ root: EMPTY, maxDepth: asked ?? DEFAULT_DEPTH }, new Map());
    });
  }
  const { maxDepth } = await records.head();
  if (asked !== undefined && asked !== maxDepth) {
    throw invalidInput(`This tree was made with maxDepth ${maxDepth}, not ${asked}.`);
  }
  return maxDepth;
}

/**
 * Opens the sparse Merkle tree `name` in `store`, or makes it. Damaged records give `STORAGE` errors.
 *
 * @example
 * const tree = await openTree({ store: indexedDbStore('wallet'), name: 'claims' });
 * await tree.add(1n, 2n);
 * const { value } = await verify(await tree.prove(1n));
 */
export async function openTree(options: TreeOptions): Promise<Tree> {
  requireObject(options, 'The options');
  const { store, name = 'default', engine } = options;
  if (typeof store?.getMany !== 'function') {
    throw invalidInput(`store must be a Store, such as memoryStore(), not ${describe(store)}.`);
  }
  if (typeof name !== 'string' || !name) throw invalidInput(`name must be text, not ${describe(name)}.`);
  const asked = options.maxDepth === undefined ? undefined : toCount(options.maxDepth, 'maxDepth', 1);
  if (asked && asked > DEEPEST) throw invalidInput(`maxDepth must be at most ${DEEPEST}, not ${asked}.`);
  const records = new TreeRecords(store, name, engine);
  const maxDepth = await prepare(records, asked);

  const write = (edit: (head: Head) => Promise<Edit>): Promise<bigint> =>
    exclusive(records.prefix, async () => {
      const head = await records.head();
      const { root, nodes } = await edit(head);
      if (root !== head.root) await records.commit({ ...head, root }, nodes);
      return numberOf(root);
    });

  async function addMany(entries: Iterable<unknown>): Promise<bigint> {
    const pairs = toPairs(entries);
    return write((head) => addLeaves(records, head, pairs));
  }

  return {
    ...treeView(records, maxDepth, () => records.head()),
    add: (key, value) => addMany([[key, value]]),
    addMany,
    async update(key, value) {
      const pair = toPair(key, value);
      return write((head) => updateLeaf(records, head, pair));
    },
    async delete(key) {
      const word = toWord(key, 'key');
      return write((head) => deleteLeaf(records, head, word));
    },
    async import(dump) {
      const { root, pairs } = parseDump(dump);
      return write(async (head) => {
        if (head.root !== EMPTY) throw invalidInput('A dump can be imported only into an empty tree.');
        const edit = await addLeaves(records, head, pairs);
        if (root === undefined || root === edit.root) return edit;
        const message = 'The dump is damaged: its leaves do not give its root.';
        throw new MerklightError('INVALID_INPUT', message, { reason: 'ROOT_MISMATCH' });
      });
    },
    async snapshot(at) {
      const root = at === undefined ? (await records.head()).root : toWord(at, 'root');
      // Any stored node would do for a root, but its keys would be looked for along the wrong bits.
      if (at !== undefined && !(await records.hadRoot(root))) {
        const message = `This tree has no record of the root ${numberOf(root)}.`;
        throw new MerklightError('INVALID_INPUT', message, { reason: 'UNKNOWN_ROOT' });
      }
      return treeView(records, maxDepth, async () => ({ root, maxDepth }));
    },
  };
}
