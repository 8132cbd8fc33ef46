import { createHash } from 'node:crypto';
import { iavlSpec, ics23, tendermintSpec, verifyMembership, verifyNonMembership } from '@confio/ics23';
import { bech32 } from '@scure/base';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { headerHash, validatorsHash } from '../../../src/cometbft/hashes.js';
import { signedHeaderFromJson, validatorsFromJson } from '../../../src/cometbft/json.js';
import { merkleRoot, rootFromAunts } from '../../../src/cometbft/merkle.js';
import { IavlTree } from '../../../src/devnet/cosmos/iavl.js';
import { cosmosDevnet } from '../../../src/devnet/index.js';
import '../../support/seed.js';

const bytes = (text: string, encoding?: BufferEncoding) => new Uint8Array(Buffer.from(text, encoding));
const hex = (value: Uint8Array) => Buffer.from(value).toString('hex');
const base64 = (value: Uint8Array) => Buffer.from(value).toString('base64');
const decode = (proof: Uint8Array) => ics23.CommitmentProof.decode(proof);
const rawAddress = (net: any, who: string) => hex(bech32.decodeToBytes(net.address(who)).bytes);
const UATOM = hex(bytes('uatom'));

const holds = (proof: any, root: Uint8Array, key: Uint8Array, value: Uint8Array | null) =>
  value
    ? verifyMembership(proof, iavlSpec, root, key, value)
    : verifyNonMembership(proof, iavlSpec, root, key);

async function call(net: any, method: string, params: object, fault?: string): Promise<any> {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
  const reply = await (await net.fetch(net.endpoint({ fault }).url, { method: 'POST', body })).json();
  return reply.result ?? reply.error;
}

/** The value as text, `null` for a proven absence, or `false` if the proof does not lead to the head. */
async function read(net: any, store: string, data: string, fault?: string) {
  const { root, height } = net.head();
  const params = { path: `/store/${store}/key`, data, height: String(height), prove: true };
  const { response } = await call(net, 'abci_query', params, fault);
  const [inner, outer] = response.proofOps.ops.map((op: any) => decode(bytes(op.data, 'base64')));
  if (!outer || !verifyMembership(outer, tendermintSpec, root, bytes(store), outer.exist.value)) return false;
  const value = response.value && bytes(response.value, 'base64');
  return holds(inner, outer.exist.value, bytes(data, 'hex'), value) && value && Buffer.from(value).toString();
}

test('@confio/ics23 accepts every proof, after any writes and deletions', () => {
  const change = fc.tuple(fc.nat(40), fc.option(fc.uint8Array({ minLength: 1, maxLength: 4 }), { freq: 3 }));
  fc.assert(
    fc.property(fc.array(change, { maxLength: 120, size: 'max' }), (changes) => {
      const all = [...changes, [20, Uint8Array.of(1)] as const];
      let tree = IavlTree.from([]);
      all.forEach(([key, value], i) => (tree = tree.apply([[Uint8Array.of(key), value]], BigInt(i + 1))));
      const model = new Map(all);
      for (let i = 0; i <= 41; i++) {
        const key = Uint8Array.of(i);
        expect(holds(decode(tree.prove(key)), tree.root, key, model.get(i) ?? null)).toBe(true);
      }
    }),
    { numRuns: 15 },
  );
});

test('keys written in order give a balanced tree', () => {
  const tree = IavlTree.from(
    Array.from({ length: 256 }, (_, i) => [Uint8Array.of(i), Uint8Array.of(i)] as const),
  );
  expect([0, 255].map((index) => tree.existenceAt(index)!.path.length)).toEqual([8, 8]);
});

test.each([
  ['0.40', hex(bytes('balances')), '\n\x05uatom\x12\x0270'],
  ['0.43', '0214', '\n\x05uatom\x12\x0270'],
  ['0.46', '0214', '70'],
] as const)('a transfer is proven in the layout of SDK %s', async (bankLayout, prefix, value) => {
  const net = cosmosDevnet({ bankLayout, balances: { alice: { uatom: 100 } } });
  expect(net.transfer({ from: 'alice', to: 'bob', amount: 30 }).code).toBe(0);
  expect(net.transfer({ from: 'alice', to: 'bob', amount: 71 }).code).toBe(5);
  expect(await read(net, 'bank', prefix + rawAddress(net, 'alice') + UATOM)).toBe(value);
  expect(await read(net, 'bank', prefix + rawAddress(net, 'carol') + UATOM)).toBeNull();
  expect(await read(net, 'acc', `01${rawAddress(net, 'bob')}`)).toContain(net.address('bob'));
});

test.each(['wrong-value', 'false-absence', 'omit-key', 'old-root'])(
  '%s gives no valid proof',
  async (fault) => {
    const net = cosmosDevnet({
      state: {
        wasm: [
          ['01', '61'],
          ['02', '62'],
          ['03', '63'],
        ],
      },
    });
    net.commit({ state: { wasm: [['02', '64']] } });
    expect(await read(net, 'wasm', '02')).toBe('d');
    expect(await read(net, 'wasm', '02', fault)).toBe(false);
  },
);

test('a commit and the pages of validators match the checkpoint', async () => {
  const net = cosmosDevnet({ validators: 5 });
  const { header } = signedHeaderFromJson((await call(net, 'commit', {})).signed_header);
  expect(headerHash(header)).toEqual(net.checkpoint().hash);
  const page = (page: string) => call(net, 'validators', { page, per_page: '3' });
  const pages = [await page('1'), await page('2')];
  expect(validatorsHash(pages.flatMap(({ validators }) => validatorsFromJson(validators)))).toEqual(
    header.validatorsHash,
  );
  expect((await page('3')).data).toMatch('page should be within [1, 2]');
});

test('a broadcast runs once, and headers commit it and its result', async () => {
  const { transaction, hash } = cosmosDevnet().transfer({ from: 'alice', to: 'bob', amount: 1 });
  const net = cosmosDevnet();
  const broadcast = async (tx: string) => (await call(net, 'broadcast_tx_sync', { tx })).code;
  expect([
    await broadcast(base64(transaction)),
    await broadcast(base64(transaction)),
    await broadcast('AAAA'),
  ]).toEqual([0, 32, 2]);
  const { height, proof, tx_result } = await call(net, 'tx', { hash: base64(hash), prove: true });
  const item = new Uint8Array(createHash('sha256').update(transaction).digest());
  const { block } = await call(net, 'block', { height });
  expect(rootFromAunts(item, 0, 1, proof.proof.aunts)).toEqual(bytes(block.header.data_hash, 'hex'));
  const data = bytes(tx_result.data, 'base64');
  const result = Uint8Array.of(0x12, data.length, ...data, ...bytes('28c09a0c30e0d403', 'hex'));
  expect(bytes((await call(net, 'header', {})).header.last_results_hash, 'hex')).toEqual(
    merkleRoot([result]),
  );
});

test('pruned heights are refused as a node refuses them', async () => {
  const net = cosmosDevnet({ keepVersions: 1 });
  expect(await read(net, 'bank', `00${UATOM}`)).toBe('1050000000');
  expect((await call(net, 'commit', { height: '2' })).data).toMatch('lowest height is 3');
  const query = { path: '/store/bank/key', data: '00', height: '2', prove: true };
  expect((await call(net, 'abci_query', query)).response).toMatchObject({ code: 18, proofOps: null });
});

test.each([{ bankLayout: '1' }, { balances: { alice: { uatom: -1 } } }, { state: [] }, { validators: 0 }])(
  'refuses %j',
  (options) => {
    expect(() => cosmosDevnet(options as any)).toThrow(expect.objectContaining({ code: 'INVALID_INPUT' }));
  },
);
