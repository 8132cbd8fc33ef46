/** What every typed read starts from: the right tree, held at one head. */
import { type Internals, internalsOf } from '../../../client/internals.js';
import {
  type Proven,
  type ReadOptions,
  type Reader,
  createReader,
  readAtHead,
  signalsOf,
} from '../../../client/reader.js';
import { inScope } from '../../../common/async.js';
import { invalidInput } from '../../../common/errors.js';
import { requireObject } from '../../../common/input.js';
import type { Entry, RangeOptions } from '../../../common/range.js';
import type { Head } from '../../../trust/trust.js';
import type { OasisShape } from '../system.js';

/** An Oasis client, or `client.at(...)`. */
export type OasisReader = Reader<OasisShape>;

export interface View {
  values(keys: readonly Uint8Array[]): Promise<(Uint8Array | null)[]>;
  entries(range: RangeOptions): Promise<Entry[]>;
}

const TREES = {
  consensus: { name: 'consensus state', source: 'a client of oasis({ endpoints }) with no runtime' },
  state: { name: 'a runtime’s state', source: 'runtimeClient(client, { id })' },
  io: { name: 'a runtime’s IO tree', source: "runtimeClient(client, { id, tree: 'io' })" },
};
type Tree = keyof typeof TREES;

/** Any other tree would give a valid proof that the key is absent, which reads as zero. */
export function requireTree(reader: OasisReader, tree: Tree, read: string): Internals<OasisShape> {
  const internals = internalsOf(reader);
  const given = /^oasis\/.*\/(consensus|state|io)$/.exec(internals.system.id)?.[1] as Tree | undefined;
  if (given === tree) return internals;
  const { name, source } = TREES[tree];
  const other = given ? TREES[given].name : 'another system';
  throw invalidInput(`${read} reads ${name}, but this client reads ${other}. Pass ${source}.`);
}

export function viewAt(internals: Internals<OasisShape>, head: Head, signal: AbortSignal): View {
  const reader = createReader(internals, async () => head);
  return {
    values: async (keys) => (await reader.getMany(keys, { signal })).values,
    async entries(range) {
      const entries: Entry[] = [];
      for await (const entry of reader.range({ ...range, signal })) entries.push(entry);
      return entries;
    },
  };
}

export function readTree<T>(
  reader: OasisReader,
  tree: Tree,
  read: string,
  options: ReadOptions | undefined,
  answer: (view: View) => Promise<T>,
): Promise<Proven<T>> {
  const internals = requireTree(reader, tree, read);
  // An argument out of place, such as a round or a denomination, must not be ignored.
  if (options != null) requireObject(options, `The options of ${read}`);
  return inScope(signalsOf(internals.lifetime, options), ({ signal }) =>
    readAtHead(internals, Boolean(options?.allowStale), signal, (head) =>
      answer(viewAt(internals, head, signal)),
    ),
  );
}
