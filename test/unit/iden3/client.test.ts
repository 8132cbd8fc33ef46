import { poseidon2, poseidon3 } from 'poseidon-lite';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fromBinaryText, toHex } from '../../../src/common/bytes.js';
import { iden3Devnet } from '../../../src/devnet/iden3/index.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { elementBytes } from '../../../src/systems/iden3/field.js';
import { iden3 } from '../../../src/systems/iden3/index.js';
import { hasVectors, vector } from '../../support/vectors.js';

const engine = inlineEngine();
const hex = (n) => toHex(elementBytes(n));
const claims = Array.from({ length: 40 }, (_, i): [bigint, bigint] => [BigInt(i * 37), BigInt(i)]);
const keys = [...claims.map(([key]) => key), 5n];
const values = [...claims.map(([, value]) => value), null];

function open(root, system, rest = {}) {
  const client = createClient({ system: iden3(system), trust: pinned({ root }), engine, ...rest });
  onTestFinished(() => client.close());
  return client;
}

function service(nodes) {
  const asked: string[] = [];
  const fetch = async (url) => {
    asked.push(url);
    const node = nodes.find(({ hash }) => url.endsWith(`/node/${hash}`));
    return node ? Response.json({ status: 'OK', node }) : Response.json({}, { status: 404 });
  };
  return { endpoints: ['https://rhs.invalid'], fetch, asked };
}

function forest() {
  const nodes: object[] = [];
  const put = (...children) => {
    const hash = (children.length === 2 ? poseidon2 : poseidon3)(children);
    nodes.push({ hash: hex(hash), children: children.map(hex) });
    return hash;
  };
  return { put, rhs: service(nodes) };
}

async function devnet(...faults) {
  const net = await iden3Devnet({ claims });
  onTestFinished(net.close);
  const endpoints = faults.map((fault) => net.endpoint({ fault }).url);
  return { net, system: { endpoints, fetch: net.fetch, tree: 'claims' } };
}

describe.skipIf(!hasVectors)('the Reverse Hash Service vectors', () => {
  it('walks to each expected answer', async () => {
    const { nodes } = vector('iden3/rhs-nodes.json');
    for (const { revocationTreeRoot, nonce, expected } of vector('iden3/rhs-walks.json').cases) {
      const rhs = service(nodes);
      const { value } = await open(`0x${revocationTreeRoot}`, rhs).get(nonce);
      expect(value).toBe(expected.existence ? 0n : null);
      expect(rhs.asked).toHaveLength(
        expected.siblings.length + (expected.existence || expected.node_aux ? 1 : 0),
      );
    }
  });

  it('finds every revoked nonce, and asks for no node twice', async () => {
    const { nodes, revokedNonces } = vector('iden3/rhs-nodes.json');
    const rhs = service(nodes);
    const client = open(`0x${vector('iden3/rhs-walks.json').cases[0].revocationTreeRoot}`, rhs);
    const read = await Promise.all(revokedNonces.map(async (nonce) => (await client.get(nonce)).value));
    expect(read).toEqual(revokedNonces.map(() => 0n));
    expect(new Set(rhs.asked).size).toBe(rhs.asked.length);
  });
});

describe('the shape of a tree', () => {
  it('gives a node its role by position', async () => {
    const { put, rhs } = forest();
    const leaf = put(2n, 9n, 1n);
    const state = put(leaf, 0n, 7n);
    const middle = put(state, leaf);
    const badNode = { code: 'INVALID_PROOF', details: { reason: 'BAD_NODE' } };
    expect((await open(state, { ...rhs, tree: 'claims' }).get(2)).value).toBe(9n);
    expect((await open(state, { ...rhs, tree: 'revocations' }).get(2)).value).toBeNull();
    await expect(open(state, rhs).get(2)).rejects.toMatchObject(badNode);
    await expect(open(middle, rhs).get(2)).rejects.toMatchObject(badNode);
    await expect(open(middle, { ...rhs, tree: 'claims' }).get(2)).rejects.toMatchObject(badNode);
  });

  it('stops at 240 levels', async () => {
    const { put, rhs } = forest();
    let root = put(0n, 0n, 1n);
    for (let i = 0; i < 250; i++) root = put(root, 1n);
    await expect(open(root, rhs).get(0)).rejects.toMatchObject({ details: { reason: 'TOO_DEEP' } });
    expect(rhs.asked).toHaveLength(241);
  });

  it('never takes a 404 for absence', async () => {
    const failure = { code: 'UNAVAILABLE', details: { reason: 'NODE_UNKNOWN' } };
    await expect(open(5n, service([])).get(1)).rejects.toMatchObject(failure);
  });

  it('refuses an unknown tree name', () => {
    expect(() => iden3({ endpoints: ['https://rhs.invalid'], tree: 'claim' as never })).toThrow(/tree is/);
  });
});

describe('the cache', () => {
  it('needs no request after a reload, and few under the next state', async () => {
    const { net, system } = await devnet(null);
    const store = memoryStore();
    const requests = async () => {
      const client = open(net.state(), system, { store });
      expect((await client.getMany(keys)).values).toEqual(values);
      await client.close();
      return client.stats().requests;
    };
    const cold = await requests();
    expect(await requests()).toBe(0);
    await net.issue();
    expect(await requests()).toBeLessThan(cold / 4);
    expect(await requests()).toBe(0);
  });

  it.each([0x01, 0xff])('takes records damaged by %i for misses', async (mask) => {
    const { net, system } = await devnet(null);
    const store = memoryStore();
    const first = open(net.state(), system, { store });
    await first.getMany(keys);
    await first.close();
    for await (const { key, value } of store.range({ prefix: fromBinaryText('subtree/') })) {
      await store.write([[key, value.map((byte, i) => (i === value.length - 1 ? byte ^ mask : byte))]]);
    }
    const second = open(net.state(), system, { store });
    expect((await second.getMany(keys)).values).toEqual(values);
    expect(second.stats().requests).toBeGreaterThan(0);
  });

  it('reads with no memory to spare', async () => {
    const { net, system } = await devnet(null);
    const client = open(net.state(), system, { limits: { maxMemoryBytes: 0 } });
    expect((await client.getMany(keys)).values).toEqual(values);
  });
});

describe.each([
  ['wrong-value', 'INVALID_PROOF'],
  ['false-absence', 'INVALID_PROOF'],
  ['old-root', 'INVALID_PROOF'],
  ['omit-key', 'UNAVAILABLE'],
  ['slow', 'UNAVAILABLE'],
  ['garbage', 'UNAVAILABLE'],
  ['endless', 'LIMIT_EXCEEDED'],
  ['down', 'UNAVAILABLE'],
  ['rate-limited', 'UNAVAILABLE'],
])('an endpoint that is %s', (fault, code) => {
  it(`is ${code} alone`, async () => {
    const { net, system } = await devnet(fault);
    await net.issue();
    const limits = { retries: 0, ...(fault === 'slow' && { requestTimeoutMs: 20 }) };
    await expect(open(net.state(), system, { limits }).get(37)).rejects.toMatchObject({ code });
  });

  it('changes nothing beside an honest one', async () => {
    const { net, system } = await devnet(fault, null);
    await net.issue();
    expect((await open(net.state(), system).getMany(keys)).values).toEqual(values);
  });
});
