/** Rewrites test/fixtures/oasis from the Go server: `npm run record:oasis`. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { encode } from 'cborg';
import fc from 'fast-check';
import { MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { anyKey, anyProofCase, anyValue, HISTORY, namedRequests } from './oasis-cases.js';
import { recordWallet } from './oasis-replay.js';
import { recordSync } from './oasis-sync.js';
import { call, exchange, hex, proofRequest, unhex, wireRequest } from './oasis-wire.js';
import { type OasisServer, preloadedEntry, startOasisServer } from './oasis.js';

const seed = 1;
const directory = new URL('../../fixtures/oasis/', import.meta.url);
type Entry = [Uint8Array, Uint8Array];

function randomEntries(size: number): Entry[] {
  const entries = fc.uniqueArray(fc.tuple(anyKey, anyValue), {
    minLength: size,
    maxLength: size,
    selector: ([key]) => hex(key),
  });
  return fc.sample(entries, { seed: seed + size, numRuns: 1 })[0]!;
}

async function recordTree(server: OasisServer, entries: Entry[], numRuns: number) {
  // An IO tree starts empty in every round.
  const { runtime } = await server.commit({ runtimeIo: entries });
  const root = {
    ns: unhex(server.runtimeId),
    version: runtime.height,
    root_type: 2,
    hash: unhex(runtime.ioRoot),
  };
  const queries = anyProofCase(
    MkvsTree.from(entries),
    entries.map(([key]) => key),
  );
  const cases = [];
  for (const query of fc.sample(queries, { seed: seed + entries.length, numRuns, unbiased: true })) {
    const { proof } = await call(server.url, proofRequest(root, query, 'RuntimeClient'));
    cases.push({ ...query, proof: hex(encode(proof)) });
  }
  return { entries: entries.map((entry) => entry.map(hex)), root: runtime.ioRoot, cases };
}

async function recordProofs(server: OasisServer) {
  const nested = ['', '00', '0000', '000000', '0001', '50', '5000', '5001', '51', 'ff', 'ffff'];
  const trees: [Entry[], number][] = [
    [[], 4],
    [randomEntries(1), 6],
    [nested.map((key, i) => [unhex(key), new Uint8Array(i % 3).fill(i)]), 32],
    [randomEntries(24), 32],
    [Array.from({ length: 32 }, (_, i) => preloadedEntry(i)), 12],
  ];
  const recorded = [];
  for (const [entries, cases] of trees) recorded.push(await recordTree(server, entries, cases));
  return { trees: recorded };
}

async function recordExchanges(server: OasisServer) {
  const heads = [];
  for (const changes of HISTORY.commits) heads.push(await server.commit(changes));
  const latestRound = { runtime_id: unhex(server.runtimeId), round: 2n ** 64n - 1n };
  const requests = {
    ...namedRequests(heads, server.runtimeId),
    'latest light block': wireRequest('Consensus/GetLightBlock', 0),
    'latest runtime block': wireRequest('RuntimeClient/GetBlock', latestRound),
  };
  const exchanges = [];
  for (const [name, request] of Object.entries(requests)) {
    exchanges.push({ name, request, response: await exchange(server.url, request) });
  }
  return { chainContext: server.chainContext, runtimeId: server.runtimeId, heads, exchanges };
}

mkdirSync(directory, { recursive: true });
for (const [file, record, keepVersions] of [
  ['go-proofs.json', recordProofs, HISTORY.keepVersions],
  ['go-exchanges.json', recordExchanges, HISTORY.keepVersions],
  ['go-wallet.json', recordWallet, 0],
  ['go-sync.json', recordSync, 0],
] as const) {
  const server = await startOasisServer({ keepVersions });
  try {
    writeFileSync(new URL(file, directory), `${JSON.stringify(await record(server), null, 1)}\n`);
  } finally {
    await server.stop();
  }
}
