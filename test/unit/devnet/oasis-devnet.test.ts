import { readFileSync } from 'node:fs';
import { decode } from 'cborg';
import { describe, expect, test } from 'vitest';
import { ProtoMessage } from '../../../src/common/protobuf-reader.js';
import { type Fault, oasisDevnet } from '../../../src/devnet/index.js';
import { MkvsTree } from '../../../src/devnet/oasis/tree.js';
import { HISTORY } from '../../interop/support/oasis-cases.js';
import {
  call,
  consensusRoot,
  exchange,
  hex,
  outcome,
  type ProofCase,
  proofRequest,
  prove,
  TEXT,
  unhex,
  wireRequest,
} from '../../interop/support/oasis-wire.js';

/** Each side has validators of its own, so light blocks agree only on what they say about the chain. */
function withoutValidators({ reply, ...status }: ReturnType<typeof outcome>) {
  const { height, meta } = decode(unhex(reply!));
  const header = new ProtoMessage(meta).message(1).message(1);
  return { ...status, height, chainId: hex(header.bytes(2)), appHash: hex(header.bytes(11)) };
}

describe('exchanges recorded from oasis-core', () => {
  const recorded = JSON.parse(
    readFileSync(new URL('../../fixtures/oasis/go-exchanges.json', import.meta.url), 'utf8'),
  );
  const net = oasisDevnet({ keepVersions: HISTORY.keepVersions, now: () => recorded.heads.at(-1).time });
  for (const changes of HISTORY.commits) net.commit(changes);
  const { url } = net.endpoint();

  test.each<any>(recorded.exchanges)('$name', async ({ name, request, response }) => {
    const [ours, theirs] = [outcome(await exchange(url, request, net.fetch)), outcome(response)];
    if (name === 'latest light block' || name === 'light block just past the tip')
      return expect(withoutValidators(ours)).toEqual(withoutValidators(theirs));
    if (name !== 'latest runtime block') return expect(ours).toEqual(theirs);
    // The parent's hash covers the times of earlier blocks, which were not recorded.
    const { header } = decode(unhex(theirs.reply!));
    expect(decode(unhex(ours.reply!))).toEqual({
      header: { ...header, previous_hash: expect.any(Uint8Array) },
    });
  });

  test('heads', () => {
    const { root, height, time, runtime } = recorded.heads.at(-1);
    expect(net.head()).toEqual({ root: unhex(root), height: BigInt(height), time });
    expect(net.runtimeHead()).toEqual({
      root: unhex(runtime.root),
      ioRoot: unhex(runtime.ioRoot),
      height: BigInt(runtime.height),
      time: Math.floor(time / 1000) * 1000,
    });
  });
});

describe('lies', () => {
  const state = ['5001', '500100', '5002', '51'].map((key) => [unhex(key), unhex('aabb')] as const);
  const tree = MkvsTree.from(state);
  const queries = [0, 1].flatMap((version): ProofCase[] => [
    { method: 'SyncGet', version, key: '5001' },
    { method: 'SyncGetPrefixes', version, prefixes: ['40', '50'], limit: 9 },
    { method: 'SyncIterate', version, key: '50', prefetch: 9 },
  ]);
  const leaf = '000200500102000000aabb';
  const text = (proof: any) => proof.entries.map((entry: any) => entry && hex(entry)).join(' ');

  async function ask(fault: Fault, query: ProofCase) {
    const net = oasisDevnet({ state });
    const request = proofRequest(consensusRoot(net.head()), query);
    return (await call(net.endpoint({ fault }).url, request, net.fetch)).proof;
  }

  describe.each(queries)('$method, proof version $version', (query) => {
    test.each([
      ['wrong-value', unhex('aaba')],
      ['false-absence', null],
    ] as const)('%s passes off a doctored tree under the true root', async (fault, value) => {
      const doctored = prove(tree.apply([[unhex('5001'), value]]), query);
      expect(await ask(fault, query)).toEqual({ ...doctored, untrusted_root: tree.root });
    });

    test('omit-key gives the hash of the node that holds the key', async () => {
      // In version 0 the key sits inside its branch, which the proof of a neighbour gives as a hash.
      const branch = prove(tree, { method: 'SyncGet', version: 0, key: '5002' }).entries[2]!.subarray(1);
      const hash = hex(query.version ? MkvsTree.from(state.slice(0, 1)).root : branch);
      const proof = await ask('omit-key', query);
      expect(text(prove(tree, query))).toContain(leaf);
      expect(text(proof)).not.toContain(leaf);
      expect(text(proof)).toContain(`02${hash}`);
      expect(proof.untrusted_root).toEqual(tree.root);
    });
  });

  test('wrong-value invents a value for an absent key', async () => {
    const proof = await ask('wrong-value', { method: 'SyncGet', version: 1, key: '52' });
    expect(text(proof)).toContain(`0001005206000000${Buffer.from('forged').toString('hex')}`);
  });

  test('old-root replays the last different state and its head, even when pruned', async () => {
    const net = oasisDevnet({ state, keepVersions: 1 });
    const old = net.head();
    net.commit({ state: [['5001', 'cc']] });
    net.commit();
    const { url } = net.endpoint({ fault: 'old-root' });
    const { proof } = await call(url, proofRequest(consensusRoot(net.head()), queries[0]), net.fetch);
    expect(proof).toEqual(prove(tree, queries[0]));
    const block = await call(url, wireRequest('Consensus/GetLightBlock', 0), net.fetch);
    expect(BigInt(block.height)).toBe(old.height + 1n);
    expect(hex(block.meta)).toContain(hex(old.root));
    expect(await call(url, wireRequest('Consensus/GetLatestHeight'), net.fetch)).toBe(block.height);
  });
});

test.each([
  ['a cut frame', { ...wireRequest('Consensus/GetLightBlock', 0), body: '000000000200' }],
  ['bad base64', { ...wireRequest('Consensus/GetLightBlock', 0, TEXT), body: '2121' }],
  ['bad CBOR', { ...wireRequest('Consensus/GetLightBlock', 0), body: '0000000001ff' }],
  ['a key that is text', wireRequest('Consensus/StateSyncGet', { key: 'text' })],
  ['a limit past 16 bits', wireRequest('Consensus/StateSyncGetPrefixes', { limit: 65536 })],
])('%s is answered with a gRPC error', async (_, request) => {
  const net = oasisDevnet();
  expect(outcome(await exchange(net.endpoint().url, request, net.fetch)).grpcStatus).toBe('13');
});

test('bad input is refused by name, and changes nothing', () => {
  const net = oasisDevnet();
  const head = net.head();
  const refusals: [() => unknown, string][] = [
    [() => oasisDevnet({ state: [['key', '00']] }), 'The key of state[0] "key" is not hex'],
    [() => oasisDevnet({ state: { '00': '00' } as any }), 'state must be a list or Map'],
    [() => oasisDevnet({ keepVersions: 0 }), 'keepVersions must be at least 1'],
    [() => oasisDevnet({ blockTimeMs: 0 }), 'blockTimeMs must be at least 1'],
    [() => net.commit(new Map() as any), 'Name the tree'],
    [
      () => net.commit({ state: [['00', '00']], runtimeIo: [[new Uint8Array(8192), '']] }),
      'the most is 8191',
    ],
    [() => net.endpoint({ fault: 'evil' as any }), 'fault must be null or one of'],
  ];
  for (const [action, message] of refusals) {
    expect(action).toThrow(
      expect.objectContaining({ code: 'INVALID_INPUT', message: expect.stringContaining(message) }),
    );
  }
  expect(net.head()).toEqual(head);
});
