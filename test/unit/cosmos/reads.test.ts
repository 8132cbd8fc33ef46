import { bech32 } from '@scure/base';
import { describe, expect, it } from 'vitest';
import { concat, toHex, utf8 } from '../../../src/common/bytes.js';
import { messageField, textField, varintField } from '../../../src/common/protobuf-writer.js';
import { pinned } from '../../../src/index.js';
import { getAccount, getAllBalances, getBalance, getTransaction } from '../../../src/systems/cosmos/index.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { connect, devnet, editing } from './client-setup.js';

const bytesOf = (address: string) => bech32.decodeToBytes(address).bytes;

describe('balances', () => {
  it.each(['0.40', '0.43', '0.46'] as const)('are read in the layout of SDK %s', async (bankLayout) => {
    const net = devnet({ bankLayout });
    const [client, alice, nobody] = [connect(net), net.address('alice'), net.address('nobody')];
    expect((await getBalance(client, alice, 'uatom')).value).toBe(1000n);
    expect((await getBalance(client, alice, 'uato')).value).toBe(0n);
    expect((await getBalance(client, nobody, 'uatom')).value).toBe(0n);
    expect((await getAllBalances(client, alice)).value).toEqual([
      { denom: 'uatom', amount: 1000n },
      { denom: 'uosmo', amount: 5n },
    ]);
    expect((await getAllBalances(client, nobody)).value).toEqual([]);
  });

  it.each(['09', '02', '0215'])('are never zero in an unknown layout, under %s', async (prefix) => {
    const owner = '11'.repeat(20);
    const value = prefix === '0215' ? '0805' : toHex(utf8('5'));
    const net = devnet({
      balances: {},
      state: { bank: [[`${prefix}${owner}${toHex(utf8('uatom'))}`, value]], acc: [[`09${owner}`, '01']] },
    });
    const client = connect(net);
    const refusal = { code: 'UNSUPPORTED', details: { reason: 'UNKNOWN_LAYOUT' } };
    await expect(getBalance(client, owner, 'uatom')).rejects.toMatchObject(refusal);
    await expect(getAllBalances(client, owner)).rejects.toMatchObject(refusal);
    await expect(getAccount(client, owner)).rejects.toMatchObject(refusal);
  });

  it('never list one denomination under the name of another', async () => {
    const owner = '11'.repeat(20);
    const key = `0214${owner}${toHex(utf8('\ufeffuatom'))}`;
    const net = devnet({ state: { bank: [[key, toHex(utf8('5'))]] } });
    await expect(getAllBalances(connect(net), owner)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  });

  it('take addresses as they are typed, and refuse what would read as zero', async () => {
    const net = devnet();
    const [client, alice] = [connect(net), net.address('alice')];
    const bytes = bytesOf(alice);
    for (const address of [` ${alice}\n`, alice.toUpperCase(), bytes, `0x${toHex(bytes)}`]) {
      expect((await getBalance(client, address, ' uatom ')).value).toBe(1000n);
    }
    for (const address of [
      '',
      alice.slice(0, -1),
      bytes.slice(1),
      bech32.encodeFromBytes('cosmosvaloper', bytes),
    ]) {
      await expect(getBalance(client, address, 'uatom')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    }
    await expect(getBalance(client, alice, '')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  });
});

it('reads plain, module and vesting accounts', async () => {
  const net = devnet();
  const record = (who: string, type: string, wrap: (base: Uint8Array) => Uint8Array) => {
    const base = messageField(1, textField(1, net.address(who)), varintField(3, 9), varintField(4, 2));
    return [
      concat(Uint8Array.of(1), bytesOf(net.address(who))),
      concat(textField(1, type), messageField(2, wrap(base))),
    ] as const;
  };
  const coin = messageField(2, textField(1, 'uatom'), textField(2, '8'));
  const acc = [
    record('pool', '/cosmos.auth.v1beta1.ModuleAccount', (base) => concat(base, textField(2, 'pool'))),
    record('vest', '/cosmos.vesting.v1beta1.DelayedVestingAccount', (base) =>
      messageField(1, base, coin, varintField(5, 77)),
    ),
    record('odd', '/other.Account', (base) => base),
  ];
  net.commit({ state: { acc } });
  net.transfer({ from: 'alice', to: 'bob', amount: 1 });
  const client = connect(net);
  const read = async (who: string) => (await getAccount(client, net.address(who))).value;
  expect(await read('alice')).toMatchObject({ address: net.address('alice'), sequence: 1n });
  expect(await read('pool')).toMatchObject({ moduleName: 'pool', accountNumber: 9n, publicKey: null });
  expect(await read('vest')).toMatchObject({
    sequence: 2n,
    vesting: { original: [{ amount: 8n }], endTime: 77n },
  });
  expect(await read('nobody')).toBeNull();
  await expect(read('odd')).rejects.toThrow(/other\.Account/);
});

describe('transactions', () => {
  it('come with their proven result, past a liar', async () => {
    const net = devnet();
    const receipts = [1, 5000].map((amount) => net.transfer({ from: 'alice', to: 'bob', amount }));
    const client = connect(net, { faults: ['wrong-value', 'false-absence', null] });
    for (const [i, { hash, height, transaction }] of receipts.entries()) {
      expect(await getTransaction(client, hash)).toMatchObject({
        value: { height, code: [0, 5][i], bytes: transaction },
        head: { height },
      });
    }
  });

  it('hand out a copy of the trusted root', async () => {
    const net = devnet();
    const { hash } = net.transfer({ from: 'alice', to: 'bob', amount: 1 });
    const client = connect(net);
    const { root } = (await getTransaction(client, hash)).head;
    const before = toHex(root as Uint8Array);
    (root as Uint8Array).fill(0);
    expect(toHex((await getTransaction(client, hash)).head.root as Uint8Array)).toBe(before);
  });

  it('refuse a forged code, and never prove an absence', async () => {
    const net = devnet();
    const { hash } = net.transfer({ from: 'alice', to: 'bob', amount: 5000 });
    await expect(getTransaction(connect(net, { faults: ['wrong-value'] }), hash)).rejects.toMatchObject({
      code: 'INVALID_PROOF',
    });
    await expect(getTransaction(connect(net, { faults: ['false-absence'] }), hash)).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      details: { reason: 'NOT_FOUND' },
    });
    await expect(getTransaction(connect(net, { trust: pinned(net.head()) }), hash)).rejects.toMatchObject({
      code: 'UNSUPPORTED',
    });
  });

  it('cannot borrow the result of another place', async () => {
    const net = devnet();
    net.commit({ state: {}, transactions: ['01', '02', '03'] });
    const hash = sha256(Uint8Array.of(3));
    expect((await getTransaction(connect(net), hash)).value.index).toBe(2);
    // The third of three has the same path as the second of two.
    const fetch = editing(net, (result: { proof?: { proof: object } }) => {
      if (result.proof) Object.assign(result.proof.proof, { index: '1', total: '2' });
    });
    await expect(getTransaction(connect(net, { fetch }), hash)).rejects.toMatchObject({
      code: 'INVALID_PROOF',
    });
  });
});
