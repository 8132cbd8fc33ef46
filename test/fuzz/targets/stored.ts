/** Damage to what was recorded in test/fixtures/stored. It may cost an answer, but never change one. */
import { importSnapshot } from '../../../src/cache/index.js';
import { FrameWriter } from '../../../src/cache/snapshot/frames.js';
import { fromBinaryText, readU32 } from '../../../src/common/bytes.js';
import { pinned } from '../../../src/index.js';
import { createScheduler } from '../../../src/scheduler/index.js';
import { memoryStore, orderedStore } from '../../../src/store/index.js';
import { openTree } from '../../../src/systems/iden3/index.js';
import { CHAINS, openChain } from '../../unit/stored/clients.js';
import { decoded, join } from '../support/edit-bytes.js';
import type { Mutator } from '../support/mutator.js';
import { assembly, check, checkSame, draw, engine, fixture, fixtureBytes } from '../support/target.js';

type Records = [string, Uint8Array][];

const dump = fixture('stored/1/database.json');
const recordsOf = (records: Record<string, string>): Records =>
  Object.entries(records).map(([key, value]) => [key, decoded(value, 'base64')]);
const RECORDS = recordsOf(dump.records);

/** One record is edited, lost, or replaced by another. */
function damage(mutator: Mutator, records: Records): Records {
  if (mutator.isHonest) return records;
  const at = mutator.below(records.length);
  const [[key, value], [, other]] = [records[at], mutator.pick(records)];
  if (mutator.oneIn(10)) return records.toSpliced(mutator.note({ lost: key, at }).at, 1);
  return records.with(at, mutator.note([key, mutator.oneIn(10) ? other : mutator.bytes(value, other)]));
}

async function storeOf(records: Records) {
  const store = memoryStore();
  await store.write(records.map(([key, value]) => [fromBinaryText(key), value]));
  return store;
}

async function withChain<T>(name: string, options: object, work: (client: any) => Promise<T>) {
  const client = openChain(name, dump.pins[name], { now: () => dump.now + 60_000, ...options });
  return work(client).finally(() => client.close());
}

const readAll = (name: string) => async (client: any) => ({
  answers: await CHAINS[name].read(client, dump.pins[name]),
  head: (await client.getMany([], { allowStale: true })).head,
});

/** Each system's answers, and the records that it reads for them. */
async function chains() {
  const cases = [];
  for (const name of Object.keys(CHAINS)) {
    const store = await storeOf(RECORDS);
    const { getMany } = store;
    const read = new Set<string>();
    const watched = (keys: any[]) => {
      for (const key of keys) read.add(Buffer.from(key).toString('latin1'));
      return getMany(keys);
    };
    const truth = await withChain(name, { store: { ...store, getMany: watched } }, readAll(name));
    cases.push({ name, truth, records: RECORDS.filter(([key]) => read.has(key)) });
  }
  return cases;
}

const cache = assembly(async () => {
  const cases = await chains();
  return async (mutator) => {
    const { name, records, truth } = mutator.pick(cases);
    checkSame(
      await withChain(name, { store: await storeOf(damage(mutator, records)) }, readAll(name)),
      truth,
    );
  };
});

function framesOf(snapshot: Uint8Array) {
  const frames = [];
  for (let at = snapshot.indexOf(10) + 2; snapshot[at];)
    frames.push({
      kind: snapshot[at],
      body: snapshot.subarray(at + 5, (at += 5 + readU32(snapshot, at + 1))),
    });
  return frames;
}

/** With a new checksum, which anyone can compute. */
function resealed(mutator: Mutator, honest: any[], donor: any[]) {
  const at = mutator.below(honest.length);
  const edited = mutator.oneIn(8)
    ? { kind: mutator.below(6) }
    : { body: mutator.bytes(honest[at].body, mutator.pick(donor).body) };
  const [header = honest[0], ...frames] = mutator.oneIn(4)
    ? mutator.list(honest, donor)
    : honest.with(at, { ...honest[at], ...edited });
  const writer = new FrameWriter();
  return join([writer.start(header.body), writer.write(frames), writer.end()]);
}

const snapshot = assembly(async () => {
  const cases = (await chains()).map((chain) => {
    const bytes = fixtureBytes(`stored/1/${chain.name}.snapshot`);
    return { ...chain, bytes, frames: framesOf(bytes) };
  });
  return async (mutator) => {
    const { honest, donor } = draw(mutator, cases);
    const { name, truth } = honest;
    const bytes =
      mutator.cheats(4) || mutator.isHonest
        ? mutator.bytes(honest.bytes, donor.bytes)
        : resealed(mutator, honest.frames, donor.frames);
    await withChain(name, { store: memoryStore(), trust: pinned(truth.head) }, async (client) => {
      await importSnapshot(client, mutator.note({ name, bytes }).bytes);
      checkSame(await CHAINS[name].read(client, dump.pins[name]), truth.answers);
    });
  };
});

const under = (prefix: string) => RECORDS.filter(([key]) => key.startsWith(prefix));

const iden3Tree = assembly(() => {
  const records = under('smt/');
  return async (mutator) => {
    const tree = await openTree({ store: await storeOf(damage(mutator, records)), name: 'claims', engine });
    checkSame([await tree.get(1n), await tree.get(2n), await tree.get(3n)], [11n, 20n, null]);
    checkSame(await (await tree.snapshot(BigInt(dump.pastRoot))).get(1n), 10n);
  };
});

const scheduler = assembly(() => {
  const records = under('scheduler/');
  const input = [5n, Uint8Array.of(7), 'text'];
  return async (mutator) => {
    const store = await storeOf(damage(mutator, records));
    const tasks = createScheduler({ store, now: () => 3_601_000, handlers: { echo: (given) => given } });
    try {
      for (const task of await tasks.list()) checkSame([task.id, task.input], ['hourly', input]);
      for (const result of await tasks.results('once')) checkSame(result.ok && result.value, 'done');
      const { results } = await tasks.tick();
      for (const result of results) checkSame(result.ok && result.value, input);
      check(results.length === 1 || (!mutator.isHonest && !results.length), 'The task did not run once.');
    } finally {
      await tasks.close();
    }
  };
});

const ordered = assembly(() => {
  const records = recordsOf(dump.ordered);
  const truth = Array.from({ length: 6 }, (_, i) => ({
    key: Uint8Array.of(i),
    value: new Uint8Array(900).fill(i),
  }));
  return async (mutator) => {
    const entries = [];
    for await (const entry of orderedStore(new Map(damage(mutator, records))).range({})) entries.push(entry);
    checkSame(entries, truth);
  };
});

export default { cache, snapshot, 'iden3-tree': iden3Tree, scheduler, ordered };
