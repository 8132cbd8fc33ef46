import { decode, encode } from 'cborg';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { oasisDevnet } from '../../src/devnet/index.js';
import { MkvsTree } from '../../src/devnet/oasis/tree.js';
import { anyChanges, anyProofCase, HISTORY, namedRequests } from './support/oasis-cases.js';
import {
  callRaw,
  consensusRoot,
  exchange,
  hex,
  outcome,
  proofRequest,
  prove,
  type Root,
  unhex,
} from './support/oasis-wire.js';
import { type OasisServer, preloadedEntry, startOasisServer } from './support/oasis.js';

const KEYS = 2000;
let server: OasisServer;

beforeAll(async () => {
  server = await startOasisServer({ keys: KEYS });
});
afterAll(() => server?.stop());

async function expectEqualProofs(
  tree: MkvsTree,
  keys: Uint8Array[],
  root: Root,
  service: string,
  seed: number,
  numRuns: number,
) {
  expect(hex(tree.root)).toBe(hex(root.hash));
  for (const query of fc.sample(anyProofCase(tree, keys), { seed, numRuns })) {
    const reply = await callRaw(server.url, proofRequest(root, query, service));
    expect(hex(encode({ proof: prove(tree, query) })), JSON.stringify(query)).toBe(hex(reply));
  }
}

test('a tree of account-like keys has the root and proofs of oasis-core', async () => {
  const entries = Array.from({ length: KEYS }, (_, i) => preloadedEntry(i));
  const keys = entries.map(([key]) => key);
  const before = await server.requests();
  await expectEqualProofs(MkvsTree.from(entries), keys, consensusRoot(server), 'Consensus', 1, 200);
  expect(await server.requests()).toBe(before + 200);
});

test('random trees have the roots and proofs of oasis-core', async () => {
  const property = fc.asyncProperty(anyChanges, fc.integer(), async (changes, seed) => {
    const { runtime } = await server.commit({ runtimeIo: changes });
    const root = {
      ns: unhex(server.runtimeId),
      version: runtime.height,
      root_type: 2,
      hash: unhex(runtime.ioRoot),
    };
    const keys = changes.map(([key]) => key);
    await expectEqualProofs(MkvsTree.from([]).apply(changes), keys, root, 'RuntimeClient', seed, 40);
  });
  await fc.assert(property, { numRuns: 80, endOnFailure: true });
});

test('a tree changed over many versions keeps the roots and proofs of oasis-core', async () => {
  let tree = MkvsTree.from([]);
  for (const [seed, changes] of fc.sample(anyChanges, 30).entries()) {
    const { runtime } = await server.commit({ runtimeState: changes });
    tree = tree.apply(changes);
    const root = { ...consensusRoot(runtime), ns: unhex(server.runtimeId) };
    await expectEqualProofs(
      tree,
      changes.map(([key]) => key),
      root,
      'RuntimeClient',
      seed,
      20,
    );
  }
});

/** The two have different validators. A set with no signed header before it shows in the first byte. */
function firstField({ reply, ...status }: ReturnType<typeof outcome>) {
  const { height, meta } = decode(unhex(reply!));
  return { ...status, height, tag: meta[0] };
}

test('the devnet gives the answers and errors of oasis-core', async () => {
  const go = await startOasisServer({ keepVersions: HISTORY.keepVersions });
  onTestFinished(go.stop);
  const net = oasisDevnet({ keepVersions: HISTORY.keepVersions });
  const heads = [];
  for (const changes of HISTORY.commits) {
    heads.push(await go.commit(changes));
    net.commit(changes);
  }
  const { url } = net.endpoint();
  for (const [name, request] of Object.entries(namedRequests(heads, go.runtimeId))) {
    const [ours, theirs] = [
      outcome(await exchange(url, request, net.fetch)),
      outcome(await exchange(go.url, request)),
    ];
    if (name === 'light block just past the tip') expect(firstField(ours), name).toEqual(firstField(theirs));
    else expect(ours, name).toEqual(theirs);
  }
});

test('the Go server has the documented CORS policy', async () => {
  const origin = 'http://127.0.0.1:1';
  const { headers } = await fetch(`${server.url}/oasis-core.Consensus/StateSyncGet`, {
    method: 'OPTIONS',
    headers: { origin },
  });
  expect(headers.get('access-control-allow-origin')).toBe(origin);
  expect(headers.get('access-control-allow-headers')).toBe('content-type,x-grpc-web,x-user-agent');
});
