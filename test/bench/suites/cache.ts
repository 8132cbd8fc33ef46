// How the cache scales with the keys that it holds: in IndexedDB in a browser, in memoryStore() on Node.
import { sha256 } from '@noble/hashes/sha2.js';
import { createClient, inlineEngine, pinned, workerEngine } from 'merklight';
import { cacheUsage, exportSnapshot, importSnapshot, prefetch } from 'merklight/cache';
import { oasis } from 'merklight/oasis';
import { indexedDbStore, memoryStore } from 'merklight/store';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { type Row, type Suite, atMost, format, median } from '../support/suite.js';

interface Tree {
  keys: number;
  root: Uint8Array;
  snapshot: Uint8Array;
}

const MIB = 1 << 20;
/** Less than either tree needs, so that both fill it. */
const MEMORY_CAP = 8 * MIB;
const TIMED_READS = 300;
const WALKED_KEYS = 3000;

function entryAt(i: number) {
  const digest = sha256(utf8(`account ${i}`));
  return [digest.slice(0, 22), digest] as const;
}

const offlineClient = ({ root }: Tree, store: unknown, engine: unknown) =>
  createClient({
    system: oasis({
      endpoints: ['http://127.0.0.1/offline'],
      fetch: () => Promise.reject(new TypeError('Offline.')),
    }),
    trust: pinned({ root, height: 1 }),
    limits: { maxMemoryBytes: MEMORY_CAP, retries: 0 },
    store,
    engine,
  });

/** In milliseconds. */
async function timeRead(client: any, i: number) {
  const [key, expected] = entryAt(i);
  const start = performance.now();
  const { value } = await client.get(key);
  const time = performance.now() - start;
  if (!value || !equalBytes(value, expected)) throw new Error('Wrong value from the cache.');
  return time;
}

/** The live heap and buffers, on Node. */
async function liveBytes() {
  const builtin = globalThis.process?.getBuiltinModule;
  if (!builtin) return undefined;
  builtin('node:v8').setFlagsFromString('--expose-gc');
  for (let i = 0; i < 2; i++) {
    builtin('node:vm').runInNewContext('gc')();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function imported(tree: Tree, engine: unknown, name: string) {
  const store = 'indexedDB' in globalThis ? indexedDbStore(name) : memoryStore();
  const client = offlineClient(tree, store, engine);
  const start = performance.now();
  await importSnapshot(client, tree.snapshot);
  const importMs = performance.now() - start;
  const { bytes } = await cacheUsage(client);
  await client.close();
  return { tree, store, importMs, bytes, cold: [] as number[], warm: [] as number[] };
}

async function memoryRows(tree: Tree, store: unknown, engine: unknown): Promise<Row[]> {
  const client = offlineClient(tree, store, engine);
  let peak = 0;
  for (let i = 0; i < WALKED_KEYS; i++) {
    await timeRead(client, i);
    peak = Math.max(peak, client.stats().memoryBytes);
  }
  await cacheUsage(client);
  const held = await liveBytes();
  await client.close();
  const freed = held && held - (await liveBytes())!;
  const row = (what: string, bytes: number) =>
    atMost(`${tree.keys} keys: memory, ${what}`, bytes / MIB, MEMORY_CAP / MIB, ' MiB');
  return [row('peak of stats()', peak), ...(freed ? [row('heap freed by close()', freed)] : [])];
}

export default {
  async generate() {
    const { oasisDevnet } = await import('merklight/devnet');
    const trees: Tree[] = [];
    for (const keys of [10_000, 100_000]) {
      const net = oasisDevnet({ state: Array.from({ length: keys }, (_, i) => entryAt(i)) });
      const client = createClient({
        system: oasis({ endpoints: [net.endpoint().url], fetch: net.fetch }),
        trust: pinned(net.head()),
        store: memoryStore(),
        engine: inlineEngine(),
      });
      await prefetch(client, { prefixes: ['0x'] });
      const snapshot = new Uint8Array(await new Response(exportSnapshot(client)).arrayBuffer());
      trees.push({ keys, root: net.head().root, snapshot });
      await client.close();
      net.close();
    }
    return trees;
  },

  async measure(trees) {
    const engine = workerEngine();
    await (await imported(trees[0], engine, 'warm-up')).store.close();
    const sizes = [await imported(trees[0], engine, 'small'), await imported(trees[1], engine, 'large')];
    // In turns, so that a busy moment slows both sizes. A new client has nothing in memory.
    for (let i = 0; i < TIMED_READS; i++) {
      for (const { tree, store, cold, warm } of sizes) {
        const client = offlineClient(tree, store, engine);
        cold.push(await timeRead(client, i));
        warm.push(await timeRead(client, i));
        await client.close();
      }
    }

    const rows: Row[] = [];
    for (const { tree, store, importMs, bytes, cold, warm } of sizes) {
      const row = (what: string, value: number) => ({
        what: `${tree.keys} keys: ${what}`,
        figure: format(value),
      });
      rows.push(
        row('read from the store, ms', median(cold)),
        row('read from memory, ms', median(warm)),
        row('import, keys a second', Math.round((1000 * tree.keys) / importMs)),
        row('stored, MiB', bytes / MIB),
        ...(await memoryRows(tree, store, engine)),
      );
      await store.close();
    }
    await engine.close();
    const [small, large] = sizes;
    const growth = (what: string, of: (size: typeof small) => number) =>
      atMost(`Ten times the keys: ${what}`, of(large) / of(small), 1.5, '×');
    return [
      ...rows,
      growth('read from the store', ({ cold }) => median(cold)),
      growth('read from memory', ({ warm }) => median(warm)),
      growth('import time for each key', ({ importMs, tree }) => importMs / tree.keys),
    ];
  },
} satisfies Suite<Tree[]>;
