/** What the devnet and the Go server are both asked. Needs no Go. */
import fc from 'fast-check';
import { fromBinaryText } from '../../../src/common/bytes.js';
import type { OasisCommit } from '../../../src/devnet/oasis/index.js';
import { hashOf, isLeaf, type MkvsTree, slotFor, type TreeNode } from '../../../src/devnet/oasis/tree.js';
import {
  BINARY,
  consensusRoot,
  hex,
  type ProofCase,
  proofRequest,
  type Root,
  TEXT,
  unhex,
  wireRequest,
} from './oasis-wire.js';
import type { Heads } from './oasis.js';

// A small alphabet makes keys collide, extend each other and part in the middle of a byte.
export const anyKey = fc
  .oneof(
    { weight: 4, arbitrary: fc.array(fc.constantFrom(0x00, 0x01, 0x50, 0x51, 0x80, 0xff), { maxLength: 4 }) },
    { weight: 1, arbitrary: fc.array(fc.nat(255), { maxLength: 40 }) },
  )
  .map((bytes) => Uint8Array.from(bytes));

export const anyValue = fc.uint8Array({ maxLength: 6 });

export const anyChanges = fc.array(fc.tuple(anyKey, fc.option(anyValue, { freq: 3 })), {
  maxLength: 60,
  size: 'max',
});

const hexHash = (node: TreeNode | null) => hex(fromBinaryText(hashOf(node)));

function nodeHashes(node: TreeNode | null): string[] {
  const children = !node || isLeaf(node) ? [] : [node.leaf, node.left, node.right].filter(Boolean);
  return [hexHash(node), ...children.flatMap(nodeHashes)];
}

export function anyProofCase(tree: MkvsTree, keys: Uint8Array[]): fc.Arbitrary<ProofCase> {
  const known = fc.constantFrom(new Uint8Array(), ...keys);
  const cut = fc.tuple(known, fc.nat(4)).map(([key, length]) => key.subarray(0, length));
  const key = fc.oneof(anyKey, known, cut).map(hex);
  const version = fc.nat(1);
  const includeSiblings = fc.boolean();
  // Positions on the key's path, and anywhere in the tree.
  const positioned = key.chain((text) => {
    const positions = fc.oneof(
      fc.constantFrom(...nodeHashes(tree.top)),
      fc.constantFrom(...pathHashes(tree, unhex(text))),
    );
    return fc.record({
      method: fc.constant('SyncGet'),
      version,
      key: fc.constant(text),
      includeSiblings,
      position: positions,
    });
  });
  return fc.oneof(
    fc.record({ method: fc.constant('SyncGet'), version, key, includeSiblings }),
    positioned,
    fc.record({
      method: fc.constant('SyncGetPrefixes'),
      version,
      prefixes: fc.array(key, { maxLength: 4 }),
      limit: fc.nat(12),
    }),
    fc.record({ method: fc.constant('SyncIterate'), version, key, prefetch: fc.nat(8) }),
  );
}

function pathHashes(tree: MkvsTree, key: Uint8Array) {
  const hashes = [hex(tree.root)];
  for (let node = tree.top; node && !isLeaf(node);) {
    node = node[slotFor(node, key)];
    hashes.push(hexHash(node));
  }
  return hashes;
}

/** After these commits, a server that keeps two versions has pruned the first commit's. */
export const HISTORY = {
  keepVersions: 2,
  commits: ['01', '02', '03'].map((value): OasisCommit => ({
    state: [
      ['51', value],
      ['5001', 'aa'],
      ['5002', ''],
    ],
    runtimeState: [['6b6579', value]],
    runtimeIo: [['54', value]],
  })),
};

/** Named requests whose answers do not depend on the clock, given the heads that `HISTORY` led to. */
export function namedRequests(heads: Heads[], runtimeId: string) {
  const [pruned, latest] = [heads[0]!, heads.at(-1)!];
  const ns = unhex(runtimeId);
  const state = consensusRoot(latest);
  const runtime = { ...consensusRoot(latest.runtime), ns };
  const other = new Uint8Array(32).fill(7, 8);
  const empty = unhex('c672b8d1ef56ed28ab87c3622c5114069bdd3ad7b8f9737498d0c01ecef0967a');
  const get = (root: Root, contentType = BINARY) =>
    proofRequest(root, { method: 'SyncGet', version: 1, key: '51' }, 'Consensus', contentType);
  const runtimeGet = (root: Root) =>
    proofRequest(root, { method: 'SyncGet', version: 1, key: '6b6579' }, 'RuntimeClient');
  return {
    'get, binary': get(state),
    'get, text': get(state, TEXT),
    'get at an earlier version': get(consensusRoot(heads[1]!)),
    prefixes: proofRequest(state, { method: 'SyncGetPrefixes', version: 0, prefixes: ['50'], limit: 9 }),
    iterate: proofRequest(state, { method: 'SyncIterate', version: 1, key: '5002', prefetch: 1 }),
    'runtime state': runtimeGet(runtime),
    'runtime IO': runtimeGet({ ...runtime, root_type: 2, hash: unhex(latest.runtime.ioRoot) }),
    'empty root at any version': get({ ...state, version: 99, hash: empty }),
    'latest height': wireRequest('Consensus/GetLatestHeight'),
    'last retained height': wireRequest('Consensus/GetLastRetainedHeight'),
    'chain context': wireRequest('Consensus/GetChainContext', undefined, TEXT),
    'light block just past the tip': wireRequest('Consensus/GetLightBlock', latest.height + 2),
    'pruned version': get(consensusRoot(pruned)),
    'pruned version, text': get(consensusRoot(pruned), TEXT),
    'future version': get({ ...state, version: 99 }),
    'unknown root': get({ ...state, hash: other }),
    'root of another version': get({ ...state, version: latest.height - 1 }),
    'wrong root type': get({ ...state, root_type: 2 }),
    'wrong namespace': get({ ...state, ns }),
    'unsupported proof version': proofRequest(state, { method: 'SyncGet', version: 2, key: '51' }),
    'pruned round': runtimeGet({ ...consensusRoot(pruned.runtime), ns }),
    'future round': runtimeGet({ ...runtime, version: 99 }),
    'unknown runtime': runtimeGet({ ...runtime, ns: other }),
    'pruned light block': wireRequest('Consensus/GetLightBlock', 2),
    'future light block': wireRequest('Consensus/GetLightBlock', 99),
    'unknown runtime block': wireRequest('RuntimeClient/GetBlock', { runtime_id: ns, round: 99 }),
    'method not allowed': wireRequest('Consensus/GetValidators', 0),
  };
}
