// `npm run record:stored -- <version>`: writes test/fixtures/stored/<version>, which is never written again.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { exportSnapshot, retain } from '../../../src/cache/index.js';
import { toBinaryText, toHex } from '../../../src/common/bytes.js';
import * as devnets from '../../../src/devnet/index.js';
import { inlineEngine, pinned } from '../../../src/index.js';
import { createScheduler } from '../../../src/scheduler/index.js';
import { memoryStore, orderedStore } from '../../../src/store/index.js';
import { openTree } from '../../../src/systems/iden3/index.js';
import { restoreCheckpoint } from '../../../src/systems/oasis/index.js';
import go from '../../fixtures/oasis/go-sync.json' with { type: 'json' };
import { goTrees } from '../flow/cases.js';
import { replyFor, stores } from '../moeingads/stores.js';
import { CHAINS, REGISTER, TEAM, TOKEN, openChain } from './clients.js';

const version = process.argv[2] ?? '';
const folder = new URL(`../../fixtures/stored/${version}/`, import.meta.url);
if (!/^[1-9]\d*$/.test(version)) throw new Error('Give a version number: npm run record:stored -- 2');
if (existsSync(folder)) throw new Error(`Version ${version} is recorded already. Give a new number.`);

const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64');
const checkpointOf = (net: any) => {
  const { height, hash } = net.checkpoint();
  return { height: String(height), hash: typeof hash === 'string' ? hash : toHex(hash) };
};

const nets = {
  oasis: devnets.oasisDevnet({ state: [['01', 'aa']] }),
  cosmos: devnets.cosmosDevnet({ balances: { alice: { uatom: 1000n } } }),
  ethereum: devnets.ethereumDevnet({
    accounts: { [TOKEN]: { balance: 100n, code: '0x6001', storage: [[3, 103]] } },
  }),
  keybase: devnets.keybaseDevnet(),
  iden3: await devnets.iden3Devnet({
    claims: [
      [37n, 1n],
      [74n, 2n],
    ],
  }),
};
const flowTree = goTrees.find(({ size }) => size === 1);
const pins: Record<string, any> = {
  oasis: { chain: nets.oasis.chainContext, checkpoint: checkpointOf(nets.oasis) },
  cosmos: {
    chain: nets.cosmos.chainId,
    checkpoint: checkpointOf(nets.cosmos),
    address: nets.cosmos.address('alice'),
  },
  ethereum: {},
  keybase: { seqno: 1, root: toHex(nets.keybase.head().root) },
  iden3: { root: String(nets.iden3.state()) },
  flow: { root: flowTree.root },
  unitrie: { root: 'eea6b61ce0b8efba04c3a2ca65f566b34017d350' },
  moeingads: { root: stores.sharded.root },
};
const sources: Record<string, unknown> = {
  flow: () => flowTree.registers.find(({ key }: any) => key === REGISTER.key).proof,
  unitrie: () => ({ proof: '0f14020000610200000006000103c269640200011010000102c12a', value: '2a' }),
  moeingads: ({ key }: any) => replyFor(stores.sharded, toHex(key)),
};
for (const [name, net] of Object.entries(nets)) {
  net.endpoint();
  net.endpoint();
  sources[name] = net.fetch;
}
nets.oasis.commit({ state: [['0203', 'bbcc']] });
nets.cosmos.commit({});
nets.keybase.commit({ state: [[TEAM, '00c0']] });

const store = memoryStore();
const files = new Map<string, Uint8Array | string>();
for (const [name, { read }] of Object.entries(CHAINS)) {
  const client = openChain(name, pins[name], { store, fetch: sources[name] });
  await read(client, pins[name]);
  if (name === 'oasis') await retain(client);
  // Looking a block hash up stores its header.
  if (name === 'ethereum') await client.at({ hash: (await client.sync()).hash }).getMany([]);
  files.set(`${name}.snapshot`, new Uint8Array(await new Response(exportSnapshot(client)).arrayBuffer()));
  await client.close();
}
for (const net of Object.values(nets)) net.close();

// A restore that stops after its first chunk leaves a bookmark.
const { root, height, metadata, chunks } = go.checkpoints[0];
const restoring = openChain('oasis', pins.oasis, { store, trust: pinned({ root, height }) });
const fetchChunk = ({ index }: { index: number }) =>
  index ? Promise.reject(new Error('Stopped.')) : chunks[0];
await restoreCheckpoint(restoring, { metadata, fetchChunk }).catch((error) => {
  if (error.details?.chunk !== 1) throw error;
});
await restoring.close();

const tree = await openTree({ store, name: 'claims', engine: inlineEngine() });
await tree.add(1n, 10n);
const pastRoot = String(await tree.add(2n, 20n));
await tree.update(1n, 11n);
files.set('iden3-tree.dump', await tree.dump());

const scheduler = createScheduler({ store, now: () => 1000, handlers: { echo: (input) => input } });
await scheduler.schedule({
  id: 'hourly',
  task: 'echo',
  input: [5n, Uint8Array.of(7), 'text'],
  everyMs: 3_600_000,
});
await scheduler.schedule({ id: 'once', task: 'echo', input: 'done' });
await scheduler.tick();
await scheduler.close();

const map = new Map<string, Uint8Array>();
await orderedStore(map).write(
  Array.from({ length: 6 }, (_, i) => [Uint8Array.of(i), new Uint8Array(900).fill(i)]),
);

const records: Record<string, string> = {};
for await (const { key, value } of store.range({})) records[toBinaryText(key)] = base64(value);
const ordered = Object.fromEntries(Array.from(map, ([name, bytes]) => [name, base64(bytes)]));
const dump = { now: Date.now(), pins, restore: { root, height, metadata }, pastRoot, records, ordered };
files.set('database.json', `${JSON.stringify(dump, null, 1)}\n`);

mkdirSync(folder, { recursive: true });
for (const [name, content] of files) writeFileSync(new URL(name, folder), content, { flag: 'wx' });
