import { BrowserProvider } from 'ethers';
import { createPublicClient, createWalletClient, custom, http, keccak256, parseAbi, toHex } from 'viem';
import { mnemonicToAccount } from 'viem/accounts';
import { foundry } from 'viem/chains';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { createClient, inlineEngine } from '../../../src/index.js';
import { encodeHeader, decodeHeader, headOf } from '../../../src/systems/ethereum/header.js';
import { type ProviderOptions, eip1193Provider } from '../../../src/systems/ethereum/provider/provider.js';
import { getReceipt } from '../../../src/systems/ethereum/receipt.js';
import { ethereum } from '../../../src/systems/ethereum/system.js';
import { type Anvil, skipAnvil, startAnvil } from '../../support/anvil.js';

type Hex = `0x${string}`;
/** Changes a reply of the first endpoint in place. */
type Lie = (method: string, reply: any) => unknown;

const accountAt = (addressIndex: number) => mnemonicToAccount(`${'test '.repeat(11)}junk`, { addressIndex });
const account = accountAt(0);
const to: Hex = `0x${'12'.repeat(20)}`;
const unknownHash: Hex = `0x${'ab'.repeat(32)}`;
/** Stores 42 in slot 0, logs, and deploys code that reverts with the word 0. */
const CREATION = '0x602a600055600760206000a16460206000fd6000526005601bf3';
const abi = parseAbi(['function f() view returns (uint256)']);

describe.skipIf(skipAnvil())('the EIP-1193 provider, on anvil', { timeout: 30_000 }, () => {
  const engine = inlineEngine();
  const clients: { close(): Promise<void> }[] = [];
  const hashes: Hex[] = [];
  let anvil: Anvil;
  let contract: Hex;

  function connect({ lie, spare, ...options }: ProviderOptions & { lie?: Lie; spare?: boolean } = {}) {
    const proxy = async (url: any, init: any) => {
      const reply = await (await fetch(anvil.url, init)).json();
      if (!String(url).includes('spare')) lie?.(JSON.parse(init.body).method, reply);
      return Response.json(reply);
    };
    const latest = async () =>
      headOf(decodeHeader(encodeHeader(await anvil.rpc('eth_getBlockByNumber', ['latest', false]))));
    const endpoints = spare ? [anvil.url, `${anvil.url}/spare`] : [anvil.url];
    const system = ethereum({ endpoints, chainId: 31337, fetch: proxy });
    const client = createClient({ system, trust: { name: 'anvil', latest }, engine, limits: { retries: 0 } });
    clients.push(client);
    const provider = eip1193Provider(client, options);
    const viem = createPublicClient({ transport: custom(provider), pollingInterval: 20 });
    const ask = (method: string, ...params: unknown[]): Promise<any> => provider.request({ method, params });
    return { client, provider, viem, ethers: new BrowserProvider(provider), ask };
  }

  beforeAll(async () => {
    anvil = await startAnvil({ args: ['--no-mining'] });
    const wallet = createWalletClient({ account, chain: foundry, transport: http(anvil.url) });
    const [gas, gasPrice] = [200_000n, 3_000_000_000n];
    const accessList = [{ address: to, storageKeys: [unknownHash] }];
    const authorizationList = [
      await accountAt(1).signAuthorization!({ address: to, chainId: 31337, nonce: 0 }),
    ];
    const requests: any[] = [
      { data: CREATION },
      { data: CREATION, gasPrice },
      { to, value: 5n, gasPrice, accessList },
      { to, authorizationList },
    ];
    for (const [nonce, request] of requests.entries())
      hashes.push(await wallet.sendTransaction({ gas, nonce, ...request }));
    const unprotected = await account.signTransaction({ to, gas, gasPrice, nonce: 4, type: 'legacy' });
    hashes.push(await anvil.rpc('eth_sendRawTransaction', [unprotected]));
    await anvil.rpc('evm_mine');
    contract = (await anvil.rpc('eth_getTransactionReceipt', [hashes[0]])).contractAddress;
    hashes.push(await wallet.sendTransaction({ to: contract, gas }));
    await anvil.rpc('evm_mine');
    await anvil.rpc('evm_setAutomine', [true]);
  }, 60_000);

  afterAll(async () => {
    await Promise.all(clients.map((client) => client.close()));
    engine.close();
    await anvil?.stop();
  });

  it('gives viem and ethers proven state and blocks', async () => {
    const { viem, ethers } = connect();
    const block = await anvil.rpc('eth_getBlockByNumber', ['0x1', false]);
    expect(await viem.getChainId()).toBe(31337);
    expect(await viem.getBalance({ address: to })).toBe(5n);
    expect(await viem.getCode({ address: contract })).toBe('0x60206000fd');
    expect(await viem.getStorageAt({ address: contract, slot: '0x0' })).toBe(toHex(42, { size: 32 }));
    expect(await viem.getBlock({ blockNumber: 1n })).toMatchObject({
      hash: block.hash,
      transactions: block.transactions,
    });
    expect(await ethers.getBlockNumber()).toBe(Number(await anvil.rpc('eth_blockNumber')));
    expect(await ethers.getBalance(to)).toBe(5n);
    expect(await ethers.getTransactionCount(account.address, 1)).toBe(5);
    expect((await ethers.getBlock(block.hash, true))!.prefetchedTransactions.map((one) => one.type)).toEqual([
      2, 0, 1, 4, 0,
    ]);
    expect((await ethers.getTransactionReceipt(hashes[1]!))!.logs[0]!.index).toBe(1);
    expect((await viem.getTransactionReceipt({ hash: hashes[5]! })).status).toBe('reverted');
  });

  it('works out each field of receipts and transactions, whatever the endpoint claims beside the roots', async () => {
    const lie: Lie = (_, { result }) => {
      for (const one of [result, result?.transactions].flat()) {
        if (one?.from)
          Object.assign(one, {
            from: to,
            hash: unknownHash,
            gasUsed: '0x1',
            effectiveGasPrice: '0x1',
            contractAddress: to,
          });
      }
    };
    const { ask } = connect({ lie });
    for (const hash of hashes) {
      for (const method of ['eth_getTransactionReceipt', 'eth_getTransactionByHash']) {
        const ours = await ask(method, hash);
        expect(Object.keys(ours).length).toBeGreaterThan(13);
        expect(await anvil.rpc(method, [hash])).toMatchObject(ours);
      }
    }
  });

  it('reads at numbers, hashes and EIP-1898 objects, and refuses what it cannot prove', async () => {
    const { ask } = connect();
    const { hash } = await anvil.rpc('eth_getBlockByNumber', ['0x1', false]);
    for (const block of ['0x1', hash, { blockHash: hash }, { blockNumber: '0x1' }]) {
      expect(await ask('eth_getTransactionCount', account.address, block)).toBe('0x5');
    }
    const refused = [
      ['pending', 4200],
      ['finalized', 4200],
      [{ blockNumber: 'safe' }, 4200],
      ['0xffff', -32002],
      [unknownHash, -32002],
      ['soon', -32602],
      [{}, -32602],
    ];
    for (const [block, code] of refused)
      await expect(ask('eth_getBalance', to, block)).rejects.toMatchObject({ code });
    expect(await ask('eth_getBlockByNumber', '0xffff', false)).toBeNull();
    await expect(ask('eth_getBalance', '0x12')).rejects.toMatchObject({
      code: -32602,
      cause: { code: 'INVALID_INPUT' },
    });
    for (const method of ['eth_call', 'constructor'])
      await expect(ask(method)).rejects.toMatchObject({ code: 4200 });
  });

  it.each<[string, string, (result: any) => unknown, () => [string, unknown]]>([
    [
      'an account',
      'eth_getProof',
      (result) => result.accountProof.push(result.accountProof.pop().replace(/.$/, 'f')),
      () => ['eth_getBalance', to],
    ],
    [
      'a status',
      'eth_getBlockReceipts',
      (result) => (result[0].status = '0x1'),
      () => ['eth_getTransactionReceipt', hashes[5]],
    ],
    [
      'the order of transactions',
      'eth_getBlockByHash',
      (result) => result.transactions.reverse(),
      () => ['eth_getTransactionReceipt', hashes[0]],
    ],
  ])(
    'catches a proxy that changes %s, does not forward instead, and fails over',
    async (_, target, change, request) => {
      const lie: Lie = (method, reply) => method === target && change(reply.result);
      await expect(connect({ lie, forward: () => true }).ask(...request())).rejects.toMatchObject({
        code: -32002,
        cause: { code: 'INVALID_PROOF' },
      });
      expect(await connect({ lie, spare: true }).ask(...request())).toEqual(
        await connect().ask(...request()),
      );
    },
  );

  it('never calls a missing transaction absent, and lets no single endpoint hide one', async () => {
    const { client, ask } = connect();
    await expect(getReceipt(client, unknownHash)).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      details: { reason: 'NOT_FOUND' },
    });
    expect(await ask('eth_getTransactionReceipt', unknownHash)).toBeNull();
    for (const result of [null, { blockNumber: '0x2' }, { blockNumber: '0xffff' }]) {
      const lie: Lie = (method, reply) => method === 'eth_getTransactionReceipt' && (reply.result = result);
      expect((await getReceipt(connect({ lie, spare: true }).client, hashes[0]!)).value.blockNumber).toBe(1n);
    }
  });

  it('keeps an endpoint’s words out of the errors that libraries match on', async () => {
    const error = {
      code: 3,
      message: 'user denied; execution reverted; the method x does not exist',
      data: '0x01',
    };
    const { viem, ethers, ask } = connect({
      forward: ['eth_gasPrice'],
      lie: (method, reply) => method !== 'eth_chainId' && (reply.error = error),
    });
    const ours = await ask('eth_getBalance', to).catch((failure) => failure);
    expect([ours.code, ours.message, 'data' in ours]).toEqual([
      -32002,
      'No endpoint gave a usable answer (UNAVAILABLE).',
      false,
    ]);
    await expect(ethers.getBalance(to)).rejects.toMatchObject({ code: 'UNKNOWN_ERROR' });
    await expect(ethers.send('eth_gasPrice', [])).rejects.not.toMatchObject({ code: 'ACTION_REJECTED' });
    await expect(viem.getTransactionReceipt({ hash: hashes[0]! })).rejects.toMatchObject({
      name: 'ResourceUnavailableRpcError',
    });
  });

  it('forwards only what the wallet lists, reverts included', async () => {
    const { viem, ask } = connect({ forward: ['eth_call', 'eth_getBalance'] });
    expect(await ask('eth_getBalance', to, 'pending')).toBe('0x5');
    await expect(ask('eth_call', { to: contract }, 'latest')).rejects.toMatchObject({
      code: 3,
      data: toHex(0, { size: 32 }),
    });
    const read = { address: contract, abi, functionName: 'f' } as const;
    await expect(viem.readContract(read)).rejects.toMatchObject({
      cause: { name: 'ContractFunctionRevertedError' },
    });
    await expect(connect().viem.readContract(read)).rejects.toMatchObject({
      cause: { name: 'CallExecutionError' },
    });
    await expect(ask('eth_gasPrice')).rejects.toMatchObject({ code: 4200 });
    await expect(connect({ forward: (async () => false) as any }).ask('eth_gasPrice')).rejects.toMatchObject({
      code: 4200,
    });
  });

  it('sends a raw transaction, and waits for its proven receipt, whatever hash the endpoint names', async () => {
    const { viem, ethers } = connect({
      lie: (method, reply) => method === 'eth_sendRawTransaction' && (reply.result = hashes[0]),
    });
    const serializedTransaction = await accountAt(2).signTransaction({
      chainId: 31337,
      to: account.address,
      gas: 21_000n,
      maxFeePerGas: 10n ** 10n,
    });
    const hash = await viem.sendRawTransaction({ serializedTransaction });
    expect(hash).toBe(keccak256(serializedTransaction));
    await vi.waitUntil(() => anvil.rpc('eth_getTransactionReceipt', [hash]), 20_000);
    expect((await viem.waitForTransactionReceipt({ hash })).status).toBe('success');
    await expect(ethers.broadcastTransaction(serializedTransaction)).rejects.toMatchObject({
      code: 'NONCE_EXPIRED',
    });
  });

  it('tells listeners of connecting and closing', async () => {
    const { client, provider, ask } = connect();
    const [kept, removed] = [vi.fn(), vi.fn()];
    provider
      .on('connect', kept)
      .on('disconnect', kept)
      .on('connect', removed)
      .removeListener('connect', removed);
    await ask('eth_blockNumber');
    await client.close();
    await expect(ask('eth_chainId')).rejects.toMatchObject({ code: 4900, cause: { code: 'CLOSED' } });
    expect(kept.mock.calls).toMatchObject([[{ chainId: '0x7a69' }], [{ code: 1000 }]]);
    expect(removed).not.toHaveBeenCalled();
  });
});
