// What earlier releases stored, opened with no network. Mend the code when this fails, never a recording.
import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { cacheUsage, importSnapshot, prune, release } from '../../src/cache/index.js';
import { internalsOf } from '../../src/client/internals.js';
import { BlockRecord } from '../../src/cometbft/block-record.js';
import { fromBinaryText, toBinaryText } from '../../src/common/bytes.js';
import { inlineEngine, pinned } from '../../src/index.js';
import { createScheduler } from '../../src/scheduler/index.js';
import { memoryStore, orderedStore } from '../../src/store/index.js';
import { openTree } from '../../src/systems/iden3/index.js';
import { SkipRecord } from '../../src/systems/keybase/skip-record.js';
import { restoreCheckpoint } from '../../src/systems/oasis/index.js';
import { CHAINS, openChain } from './stored/clients.js';

const FOLDER = new URL('../fixtures/stored/', import.meta.url);
const EXPECTED: Record<string, { height: bigint; trust: string; answers: unknown }> = {
  oasis: { height: 3n, trust: 'cometbft', answers: ['aa', 'bbcc', null] },
  cosmos: { height: 5n, trust: 'cometbft', answers: [{ denom: 'uatom', amount: 1000n }] },
  ethereum: { height: 1n, trust: 'quorum', answers: [100n, 103n, '6001'] },
  keybase: { height: 2n, trust: 'skipPointers', answers: ['00c0', null] },
  iden3: { height: 0n, trust: 'pinned', answers: [1n, null] },
  flow: { height: 0n, trust: 'pinned', answers: ['76'] },
  unitrie: { height: 0n, trust: 'pinned', answers: ['2a'] },
  moeingads: {
    height: 0n,
    trust: 'pinned',
    answers: ['52e5d4e88e2c797408a32d29416baf206a329cfffd4a75e498320982c85aad70384859c05a4b13a1', null],
  },
};

const bytesOf = (base64: unknown) => new Uint8Array(Buffer.from(base64 as string, 'base64'));

describe.each(readdirSync(FOLDER))('recording %s', (version) => {
  const file = (name: string) => readFileSync(new URL(`${version}/${name}`, FOLDER));
  const dump = JSON.parse(file('database.json').toString());

  async function database() {
    const store = memoryStore();
    await store.write(
      Object.entries(dump.records).map(([key, value]) => [fromBinaryText(key), bytesOf(value)]),
    );
    return store;
  }

  function open(name: string, options: object) {
    const client = openChain(name, dump.pins[name], { now: () => dump.now + 60_000, ...options });
    onTestFinished(() => client.close());
    return client;
  }

  test.each(Object.keys(EXPECTED))('%s: the head, the cache and the snapshot', async (name) => {
    const { answers, ...expectedHead } = EXPECTED[name];
    const client = open(name, { store: await database() });
    const { head } = await client.getMany([], { allowStale: true });
    expect(head).toMatchObject(expectedHead);
    expect(await CHAINS[name].read(client, dump.pins[name])).toEqual(answers);

    const empty = open(name, { store: memoryStore(), trust: pinned(head) });
    await expect(CHAINS[name].read(empty, dump.pins[name])).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    await importSnapshot(empty, file(`${name}.snapshot`));
    expect(await CHAINS[name].read(empty, dump.pins[name])).toEqual(answers);
  });

  test('an Ethereum header', async () => {
    const client = open('ethereum', { store: await database() });
    const { hash, root } = (await client.getMany([], { allowStale: true })).head;
    expect((await client.at({ hash }).getMany([])).head).toMatchObject({ root, height: 1n });
  });

  test('the trust records', async () => {
    const store = await database();
    const ask = (name: string, question: (context: any) => Promise<any>) =>
      internalsOf(open(name, { store })).askTrust(new AbortController().signal, question);
    for (const name of ['oasis', 'cosmos']) {
      const { height, hash } = dump.pins[name].checkpoint;
      const checkpoint = { height: BigInt(height), hash: new Uint8Array(Buffer.from(hash, 'hex')) };
      const block = await ask(name, (context) => new BlockRecord(context, checkpoint).read());
      // A state's root is in the next block.
      expect(block.header.height).toBe(EXPECTED[name].height + 1n);
    }
    const key = Object.keys(dump.records).find((each) => each.startsWith('trust/keybase/skipPointers/'))!;
    const extension = await ask('keybase', (context) => new SkipRecord(context, key.split('/')[3]).read());
    expect(extension).toMatchObject({ from: { seqno: 1n }, to: { seqno: 2n } });
  });

  test('the ledger knows every record and the retained root', async () => {
    const store = await database();
    const isCache = (key: string) => /^(ledger$|ref\/|subtree\/|proof\/)/.test(key);
    const recorded = Object.keys(dump.records).filter(isCache);
    const client = open('oasis', { store });
    const { bytes, roots } = await cacheUsage(client);
    expect(bytes).toBe(
      recorded.reduce((sum, key) => sum + key.length + bytesOf(dump.records[key]).length, 0),
    );
    const retained = roots.filter((root) => root.retained);
    expect(retained).toMatchObject([{ height: 3n }]);

    await prune(client, { all: true });
    expect(await CHAINS.oasis.read(open('oasis', { store }), {})).toEqual(EXPECTED.oasis.answers);
    await release(client, retained[0]);
    for (const name of Object.keys(CHAINS)) await prune(open(name, { store }), { all: true });
    const left = [];
    for await (const { key } of store.range({})) left.push(toBinaryText(key));
    expect(left).toEqual(Object.keys(dump.records).filter((key) => key === 'ledger' || !isCache(key)));
  });

  test('a checkpoint restore goes on at its bookmark', async () => {
    const { metadata, ...head } = dump.restore;
    const client = open('oasis', { store: await database(), trust: pinned(head) });
    const fetchChunk = () => Promise.reject(new Error('Offline.'));
    await expect(restoreCheckpoint(client, { metadata, fetchChunk })).rejects.toMatchObject({
      details: { chunk: 1 },
    });
  });

  test('the iden3 tree, its past root and its dump', async () => {
    const engine = inlineEngine();
    const tree = await openTree({ store: await database(), name: 'claims', engine });
    expect([await tree.get(1n), await tree.get(2n), await tree.get(3n)]).toEqual([11n, 20n, null]);
    expect(await (await tree.snapshot(BigInt(dump.pastRoot))).get(1n)).toBe(10n);
    const copy = await openTree({ store: memoryStore(), name: 'copy', engine });
    await copy.import(file('iden3-tree.dump'));
    expect([await copy.get(1n), await copy.get(2n)]).toEqual([11n, 20n]);
  });

  test('the scheduled tasks and their results', async () => {
    const input = [5n, Uint8Array.of(7), 'text'];
    const handlers = { echo: (given: unknown) => given };
    const scheduler = createScheduler({ store: await database(), now: () => 3_601_000, handlers });
    onTestFinished(() => scheduler.close());
    expect(await scheduler.list()).toEqual([
      { id: 'hourly', task: 'echo', input, at: 3_601_000, everyMs: 3_600_000 },
    ]);
    expect(await scheduler.results('once')).toEqual([
      { id: 'once', dueAt: 1000, finishedAt: 1000, ok: true, value: 'done' },
    ]);
    expect((await scheduler.tick()).results).toMatchObject([{ id: 'hourly', value: input }]);
  });

  test('the ordered store', async () => {
    const map = new Map(Object.entries(dump.ordered).map(([name, value]) => [name, bytesOf(value)]));
    const entries = [];
    for await (const entry of orderedStore(map).range({})) entries.push(entry);
    expect(entries).toEqual(
      Array.from({ length: 6 }, (_, i) => ({ key: Uint8Array.of(i), value: new Uint8Array(900).fill(i) })),
    );
  });
});
