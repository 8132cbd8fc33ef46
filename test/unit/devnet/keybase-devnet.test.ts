import { hexToBytes } from '@noble/hashes/utils.js';
import { afterAll, describe, expect, test } from 'vitest';
import { keybaseDevnet } from '../../../src/devnet/index.js';
import { pack } from '../../../src/devnet/keybase/msgpack.js';
import { proveInclusionExtension } from '../../../src/devnet/keybase/prover.js';
import { hashesNeeded, skipPath, skips } from '../../../src/devnet/keybase/skips.js';
import { Tree } from '../../../src/devnet/keybase/tree.js';
import { inlineEngine } from '../../../src/index.js';
import { parseConfig } from '../../../src/systems/keybase/config.js';
import { verify, verifyExtension } from '../../../src/systems/keybase/verify.js';
import { hasVectors, vector } from '../../support/vectors.js';

const options = { engine: inlineEngine() };
afterAll(() => options.engine.close());

const keyOf = (i: number) => ((i * 40503) % 65536).toString(16).padStart(4, '0').repeat(8);
const state = Array.from({ length: 20 }, (_, i) => [keyOf(i), Uint8Array.of(i)] as const);
const end = ({ height, root }) => ({ seqno: height, root });
const ask = (endpoint, path: string, init?: RequestInit) =>
  endpoint.handler(new Request(endpoint.url + path, init));
const body = async (endpoint, path: string) =>
  new Uint8Array(await (await ask(endpoint, path)).arrayBuffer());

function grown(versions: number) {
  const net = keybaseDevnet({ state });
  for (let i = 1; i < versions; i++) net.commit();
  return net;
}

describe.skipIf(!hasVectors)('vectors', () => {
  test('the skip schedule', () => {
    for (const { kind, seqno, from, to, expected } of vector('keybase/skip-pointers.json').cases) {
      const found = kind === 'skips' ? skips(seqno) : (kind === 'path' ? skipPath : hashesNeeded)(from, to);
      expect(found).toEqual(expected);
    }
  });

  test('the empty tree, byte for byte', async () => {
    const { key, response, rootHash } = vector('keybase/derived-lookups.json').cases[0];
    const net = keybaseDevnet();
    expect(net.head().root).toEqual(hexToBytes(rootHash));
    expect(await body(net.endpoint(), `/lookup/1/${key}`)).toEqual(hexToBytes(response));
  });
});

test.each([
  [1, 1],
  [2, 3],
  [4, 1],
  [8, 2],
])('proves lookups with %i bits a level and %i values a leaf', async (bitsPerLevel, maxValuesPerLeaf) => {
  const config = { bitsPerLevel, maxValuesPerLeaf };
  const net = keybaseDevnet({ state, config });
  const { root } = net.commit({ state: [[keyOf(3), null]] });
  for (let i = 0; i < 30; i++) {
    const proof = await body(net.endpoint(), `/lookup/2/${keyOf(i)}`);
    const { value } = await verify({ root, key: keyOf(i), proof, config }, options);
    expect(value).toEqual(i < 20 && i !== 3 ? Uint8Array.of(i) : null);
  }
});

test.each(['wrong-value', 'false-absence', 'omit-key', 'old-root'] as const)(
  '%s is refused',
  async (fault) => {
    const net = grown(1);
    const { root } = net.commit({ state: [[keyOf(1), '0xff']] });
    const proof = await body(net.endpoint({ fault }), `/lookup/2/${keyOf(1)}`);
    await expect(verify({ root, key: keyOf(1), proof }, options)).rejects.toMatchObject({
      code: 'INVALID_PROOF',
    });
  },
);

test('a fork extends only what came before it, and only its own endpoints serve it', async () => {
  const net = grown(300);
  const branch = net.branch();
  expect(branch.fork(100).height).toBe(300n);
  const extend = async (history, from: number) => {
    const proof = await body(history.endpoint(), `/extension/${from}/300`);
    return verifyExtension({ from: end(net.head(from)), to: end(history.head()), proof }, options);
  };
  await extend(net, 101);
  await extend(branch, 100);
  await expect(extend(branch, 101)).rejects.toMatchObject({ code: 'INVALID_PROOF' });
});

test('a rollback forgets versions, and the same commits bring them back', async () => {
  const net = grown(5);
  const [endpoint, last] = [net.endpoint(), net.head()];
  const { root } = net.rollBack(4);
  expect(await body(endpoint, '/root')).toEqual(pack([4, root]));
  expect((await ask(endpoint, '/root/5')).status).toBe(404);
  expect(net.commit()).toEqual(last);
});

test('bad requests and arguments are named', async () => {
  const net = grown(3);
  const statuses = {
    '/root/0': 404,
    '/other': 404,
    '/extension/0/2': 404,
    '/extension/3/2': 400,
    '/lookup/1/ab': 400,
  };
  for (const [path, status] of Object.entries(statuses))
    expect((await ask(net.endpoint(), path)).status, path).toBe(status);
  expect((await ask(net.endpoint(), '/root', { method: 'POST' })).status).toBe(405);
  expect(() => net.commit({ state: [['0x01', '0x02']] })).toThrow('must have 16 bytes');
  expect(() => net.rollBack(4)).toThrow('from 1 to 3');
  expect(() => net.skipPath(0, 3)).toThrow('from 1 to 3');
  net.close();
  expect(() => net.commit()).toThrow('closed');
});

test('proves an inclusion and an extension at once', async () => {
  const tree = new Tree(parseConfig());
  for (let i = 0; i < 30; i++) tree.commit([[hexToBytes(keyOf(i)), Uint8Array.of(i)]]);
  const [key, at] = [hexToBytes(keyOf(7)), (seqno: number) => ({ seqno, root: tree.at(seqno).root })];
  for (const from of [1, 11, 29, 30]) {
    const { value, proof } = proveInclusionExtension(tree, from, 30, key);
    const claim = { from: at(from), to: at(30), key, value, proof };
    expect(await verifyExtension(claim, options)).toEqual({ value: Uint8Array.of(7) });
  }
});
