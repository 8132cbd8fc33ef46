import { BrowserProvider } from 'ethers';
import { bytesToHex, keccak256, zeroHash } from 'viem';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { ethereumDevnet } from '../../src/devnet/index.js';
import { createClient, inlineEngine, quorum } from '../../src/index.js';
import {
  eip1193Provider,
  ethereum,
  getBalance,
  getCode,
  getReceipt,
  getStorage,
} from '../../src/systems/ethereum/index.js';
import { serveHandler } from '../browser/support/serve.js';
import { CHECKS, connect } from './ethereum/checks.js';
import {
  ADDRESSES,
  CHAIN_ID,
  EMBEDDED_SLOTS,
  FEES,
  type GethNode,
  playStory,
  sender,
  startGeth,
  type Story,
  word,
} from './ethereum/story.js';

const { contract, nobody, recipient } = ADDRESSES;
let node: GethNode;
let story: Story;

beforeAll(async () => {
  node = await startGeth();
  story = await playStory(node);
});
afterAll(() => node?.stop());

function closing<T extends { close(): unknown }>(thing: T) {
  onTestFinished(async () => void (await thing.close()));
  return thing;
}

const payment = (value: bigint) =>
  sender.signTransaction({ ...FEES, chainId: CHAIN_ID, nonce: 7, gas: 1_000_000n, to: recipient, value });

test.each(Object.entries(CHECKS))('%s', (_, check) => check(closing(connect(story, node.url)), story));

test('the node, like the devnet, gives zero hashes and leaves embedded nodes out', async () => {
  expect(await node.rpc('eth_getProof', [nobody, [], 'latest'])).toMatchObject({
    codeHash: zeroHash,
    storageHash: zeroHash,
  });

  const slots = EMBEDDED_SLOTS.map(word);
  const { storageHash, storageProof } = await node.rpc('eth_getProof', [contract, slots, 'latest']);
  // Two keys with one proof: neither leaf is listed.
  expect(storageProof[0].proof).toEqual(storageProof[1].proof);

  const storage: [string, string][] = [];
  const array = word(BigInt(keccak256(word(2))) + 2n);
  const entry = keccak256(`${word(BigInt(sender.address))}${word(1).slice(2)}` as `0x${string}`);
  for (const slot of [word(0), array, entry, ...slots]) {
    storage.push([slot, await node.rpc('eth_getStorageAt', [contract, slot, 'latest'])]);
  }
  const accounts = {
    [contract]: { storage: storage.map(([slot, value]) => [BigInt(slot), BigInt(value)] as const) },
  };
  const net = closing(ethereumDevnet({ accounts }));
  const body = JSON.stringify({ id: 1, method: 'eth_getProof', params: [contract, slots, 'latest'] });
  const { result } = await (await net.fetch(net.endpoint().url, { method: 'POST', body })).json();
  expect(result).toMatchObject({ storageHash, storageProof });
});

test('more slots than the node allows in a call', async () => {
  const keys = Array.from({ length: 1100 }, (_, slot) => ({ address: contract, slot }));
  const { values } = await closing(connect(story, node.url)).getMany(keys);
  expect(values).toEqual(keys.map(({ slot }) => (slot === 0 ? 42n : 0n)));
});

test('ethers reads through the provider', async () => {
  const ethers = new BrowserProvider(eip1193Provider(closing(connect(story, node.url))));
  expect(await ethers.getBalance(recipient)).toBe(1000n);
  for (const { transactionHash, status, logs } of story.receipts) {
    expect(await ethers.getTransactionReceipt(transactionHash)).toMatchObject({
      status: Number(status),
      logs: { length: logs.length },
    });
  }
});

test.each([
  ['a balance', '8203e8', '8203e9', (client: any) => getBalance(client, recipient)],
  ['code', '5fa100', '5fa101', (client: any) => getCode(client, contract)],
  [
    'a receipt',
    '"status":"0x0"',
    '"status":"0x1"',
    (client: any) => getReceipt(client, story.receipts[6]!.transactionHash),
  ],
])('a proxy that changes %s is caught', async (_, from, to, read) => {
  const forge: typeof fetch = async (input, init) => {
    const reply = await fetch(input, init);
    return Response.json(JSON.parse((await reply.text()).replaceAll(from, to)));
  };
  await expect(read(closing(connect(story, node.url, forge)))).rejects.toMatchObject({
    code: 'INVALID_PROOF',
  });
});

test('a quorum follows a reorganisation', async () => {
  const headers = { 'content-type': 'application/json' };
  const mirror = closing(
    await serveHandler(async (request) => {
      const reply = await fetch(node.url, { method: 'POST', headers, body: await request.text() });
      return Response.json(await reply.json());
    }),
  );
  const system = ethereum({ endpoints: [node.url, mirror.url], chainId: CHAIN_ID });
  const client = closing(createClient({ system, trust: quorum({ threshold: 2 }), engine: inlineEngine() }));
  await node.mine(await payment(1n));
  expect((await getBalance(client, recipient)).value).toBe(1001n);

  await node.rpc('test_fork', [story.hash]);
  const [{ blockHash }] = await node.mine(await payment(2n));
  await client.sync();
  const { value, head } = await getBalance(client, recipient);
  expect([value, head.height, bytesToHex(head.hash!)]).toEqual([1002n, 3n, blockHash]);
});

test('a block whose state the node has dropped is PRUNED', async () => {
  for (let i = 0; i < 135; i++) await node.rpc('test_commit');
  await expect(getStorage(closing(connect(story, node.url)), contract, 0)).rejects.toMatchObject({
    code: 'PRUNED',
  });
});
