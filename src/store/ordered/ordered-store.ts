import { hasCode, invalidInput } from '../../common/errors.js';
import { describe } from '../../common/input.js';
import { pageOf, requireMethods, storeOver } from '../backend.js';
import { exclusive } from '../lock.js';
import type { Store } from '../store.js';
import { readKeys, readRange } from './read.js';
import { type AsyncMap, Records, type Root } from './records.js';
import { type Changes, rewrite } from './rewrite.js';

const ignore = (): void => undefined;

/** In order, so that the absence of the last shows that all are gone. */
async function deleteReplaced(records: Records, { freed }: Root): Promise<void> {
  for (const id of freed) await records.deleteNode(id);
}

/** Deletes the nodes of a write that never committed: last first, so that a cut here leaves no gap either. */
async function deleteUncommitted(records: Records, { next }: Root): Promise<void> {
  let end = next;
  while (await records.hasNode(end)) end++;
  while (end > next) await records.deleteNode(--end);
}

async function commit(records: Records, changes: Changes): Promise<void> {
  const old = await records.readRoot();
  if (old.freed.length > 0 && (await records.hasNode(old.freed.at(-1)!))) await deleteReplaced(records, old);
  await deleteUncommitted(records, old);
  const root = await rewrite(records, old, changes).catch(async (error: unknown) => {
    // The map may be full, and others need the room.
    await deleteUncommitted(records, old).catch(ignore);
    throw error;
  });
  await records.writeRoot(root);
  // The write has taken place. What fails from here on, the next one makes up for.
  await records.markMade().catch(ignore);
  await deleteReplaced(records, root).catch(ignore);
}

/**
 * A store in a map that has no order and no transactions, such as `chrome.storage`: a copy-on-write B+Tree
 * under the names `<name>/…`. A write that is cut off leaves the old state or the new one.
 */
export function orderedStore(map: AsyncMap, name: string = 'merklight'): Store {
  requireMethods(map, ['get', 'set', 'delete'], 'The map');
  if (typeof name !== 'string' || !name) throw invalidInput(`name must be text, not ${describe(name)}.`);
  const records = new Records(map, name);
  const locked = <T>(work: () => Promise<T>): Promise<T> => exclusive(`ordered/${name}`, work);
  let lastWrite: Promise<void> = Promise.resolve();

  async function read<T>(from: (root: Root) => Promise<T>): Promise<T> {
    const attempt = async (): Promise<T> => from(await records.readRoot());
    await lastWrite;
    try {
      return await attempt();
    } catch (error) {
      if (!hasCode(error, 'STORAGE') || error.details.reason !== 'DAMAGED') throw error;
      // A writer may have deleted a node under us. With writers held off, damage is real.
      return locked(attempt);
    }
  }

  return storeOver({
    read: (keys) => read((root) => readKeys(records, root, keys)),
    page: async (range) => pageOf(await read((root) => readRange(records, root, range)), range),
    async write(changes) {
      if (changes.length === 0) return;
      const turn = locked(() => commit(records, changes));
      lastWrite = turn.catch(ignore);
      await turn;
    },
    close: () => lastWrite,
  });
}
