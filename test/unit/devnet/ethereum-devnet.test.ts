import { createMPT, verifyMerkleProof } from '@ethereumjs/mpt';
import { bytesToHex, fromRlp, type Hex, hexToBytes, keccak256, toHex, toRlp } from 'viem';
import { expect, test } from 'vitest';
import { ethereumDevnet, type EthereumDevnetOptions } from '../../../src/devnet/ethereum/index.js';
import type { Fault } from '../../../src/devnet/network.js';

const address = (i: number) => toHex(i, { size: 20 });
const [ALICE, CONTRACT, NOBODY] = [address(1), address(2), address(0xdead)];
const SLOT = toHex(5, { size: 32 });

function open(options: EthereumDevnetOptions = {}, fault: Fault | null = null) {
  const accounts = {
    [ALICE]: { balance: 100n, nonce: 3 },
    [CONTRACT]: { code: '0x6000', storage: [[5, 42]] as const },
  };
  const net = ethereumDevnet({ accounts, ...options });
  const { url } = net.endpoint({ fault });
  async function call(method: string, ...params: unknown[]): Promise<any> {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
    const { result, error } = await (await net.fetch(url, { method: 'POST', body })).json();
    if (error) throw new Error(error.message);
    return result;
  }
  return { net, call };
}

/** What `@ethereumjs/mpt` finds under `root`. */
async function proven(root: Hex, key: Hex, proof: Hex[]) {
  if (proof.length === 0 || keccak256(proof[0]!) !== root) throw new Error('Another root');
  const value = await verifyMerkleProof(
    keccak256(key, 'bytes'),
    proof.map((node) => hexToBytes(node)),
  );
  return value && fromRlp(value, 'hex');
}

test('the state root is that of @ethereumjs/mpt', async () => {
  const trie = await createMPT({ useKeyHashing: true });
  const accounts: Record<string, { balance: number }> = {};
  for (let i = 1; i <= 60; i++) {
    accounts[address(i)] = { balance: i };
    const account = toRlp(['0x', toHex(i, { size: 1 }), keccak256('0x80'), keccak256('0x')], 'bytes');
    await trie.put(hexToBytes(address(i)), account);
  }
  expect(bytesToHex(ethereumDevnet({ accounts }).head().root)).toBe(bytesToHex(trie.root()));
});

test('proves accounts, slots and absences, and serves code', async () => {
  const { net, call } = open();
  const root = bytesToHex(net.head().root);
  const reply = await call('eth_getProof', CONTRACT, [SLOT], 'latest');
  const account = ['0x', '0x', reply.storageHash, keccak256('0x6000')];
  expect(await proven(root, CONTRACT, reply.accountProof)).toEqual(account);
  expect(await proven(reply.storageHash, SLOT, reply.storageProof[0].proof)).toBe('0x2a');
  expect(await proven(root, NOBODY, (await call('eth_getProof', NOBODY, [], '0x1')).accountProof)).toBeNull();
  expect(await call('eth_getCode', CONTRACT, { blockHash: bytesToHex(net.head().hash) })).toBe('0x6000');
});

test('a commit keeps the fields that it leaves out, and null deletes', async () => {
  const { net, call } = open();
  net.commit({ accounts: { [ALICE]: { balance: 1 }, [CONTRACT]: null } });
  expect(await call('eth_getProof', ALICE, [], 'latest')).toMatchObject({ balance: '0x1', nonce: '0x3' });
  expect(await call('eth_getCode', CONTRACT, 'latest')).toBe('0x');
  expect(await call('eth_getCode', CONTRACT, '0x1')).toBe('0x6000');
});

test('a reorganisation replaces blocks, which stay known by hash', async () => {
  const { net, call } = open({ now: () => 0 });
  const first = net.head();
  const lost = net.commit({ accounts: { [ALICE]: { balance: 1 } } });
  const next = net.reorg(1);
  expect(next).toMatchObject({ height: lost.height, root: first.root });
  expect(net.reorg(1).hash).not.toEqual(next.hash);
  expect((await call('eth_getBlockByNumber', '0x2', false)).parentHash).toBe(bytesToHex(first.hash));
  expect((await call('eth_getBlockByHash', bytesToHex(lost.hash), false)).stateRoot).toBe(
    bytesToHex(lost.root),
  );
  expect(await call('eth_getBlockByNumber', '0x3', false)).toBeNull();
});

test('state outside the proof window is refused', async () => {
  const { net, call } = open({ keepVersions: 2 });
  net.commit();
  expect((await call('eth_getProof', ALICE, [], '0x1')).balance).toBe('0x64');
  net.commit();
  await expect(call('eth_getProof', ALICE, [], '0x1')).rejects.toThrow(/historical state .* not available/);
});

test.each([
  ['wrong-value', '0x65', '0x2b'],
  ['false-absence', '0x0', '0x0'],
  ['omit-key', '0x64', '0x2a'],
  ['old-root', '0x0', '0x0'],
] as const)('%s gives proofs that do not hold', async (fault, balance, value) => {
  const { net, call } = open({}, fault);
  const { storageHash } = await open().call('eth_getProof', CONTRACT, [], 'latest');
  const account = await call('eth_getProof', ALICE, [], 'latest');
  const [slot] = (await call('eth_getProof', CONTRACT, [SLOT], 'latest')).storageProof;
  expect([account.balance, slot.value]).toEqual([balance, value]);
  await expect(proven(bytesToHex(net.head().root), ALICE, account.accountProof)).rejects.toThrow();
  await expect(proven(storageHash, SLOT, slot.proof)).rejects.toThrow();
});

test('bad input is named, and changes nothing', () => {
  const { net } = open();
  const before = net.head();
  expect(() => net.commit({ accounts: { alice: {} } })).toThrow(/An address/);
  expect(() => net.reorg(1, { accounts: { [ALICE]: { balance: -1 } } })).toThrow(/balance/);
  expect(() => net.commit({ accounts: { [ALICE]: { storage: { 1: 2 } as any } } })).toThrow(/pairs/);
  expect(() => net.reorg(2)).toThrow(/depth must be at most 1/);
  expect(net.head()).toEqual(before);
  net.close();
  expect(() => net.commit()).toThrow(/closed/);
});
