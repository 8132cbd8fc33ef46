import { fromBinaryText, toBinaryText } from '../common/bytes.js';
import { invalidInput } from '../common/errors.js';
import { describe } from '../common/input.js';
import { requireStore } from './backend.js';
import { type Store, parseChanges, parseKeys } from './store.js';

type Operation = 'read' | 'write' | 'delete' | 'iterate';

/** `store`, with a line of JSON passed to `sink` for each key that was read or changed. Closing closes `store`. */
export function traced(store: Store, sink: (line: string) => unknown): Store {
  requireStore(store);
  if (typeof sink !== 'function') throw invalidInput(`sink must be a function, not ${describe(sink)}.`);

  function trace(operation: Operation, key: string, value: Uint8Array | null): void {
    const line = JSON.stringify({ operation, key: btoa(key), value: value && btoa(toBinaryText(value)) });
    // A failing sink must not make a write that took place look as if it had not.
    new Promise((resolve) => resolve(sink(`${line}\n`))).catch(() => undefined);
  }

  const getMany: Store['getMany'] = async (keys) => {
    const parsed = parseKeys(keys);
    const values = await store.getMany(parsed.map(fromBinaryText));
    parsed.forEach((key, i) => trace('read', key, values[i] ?? null));
    return values;
  };

  return {
    get: async (key) => (await getMany([key]))[0]!,
    getMany,
    async write(changes) {
      const parsed = parseChanges(changes);
      await store.write(parsed.map(([key, value]) => [fromBinaryText(key), value]));
      for (const [key, value] of parsed) trace(value ? 'write' : 'delete', key, value);
    },
    async *range(options) {
      for await (const entry of store.range(options)) {
        trace('iterate', toBinaryText(entry.key), entry.value);
        yield entry;
      }
    },
    close: () => store.close(),
  };
}
