import { SigningStargateClient, StargateClient } from '@cosmjs/stargate';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { cosmjsClient, getAllBalances, getBalance, getTransaction } from '../../src/systems/cosmos/index.js';
import { CHECKS, connect } from './cosmos/checks.js';
import {
  ADDRESSES,
  type CosmosNode,
  FEE,
  MANY_COINS,
  SIGNING_OPTIONS,
  startCosmosNode,
} from './cosmos/node.js';
import { changeAmount, claimEmptyStore, proxy } from './cosmos/proxy.js';
import { playStory, type Story } from './cosmos/story.js';

let node: CosmosNode;
let story: Story;

beforeAll(async () => {
  node = await startCosmosNode();
  story = await playStory(node);
});

afterAll(() => node?.stop());

function open(chain = node, fetch?: typeof globalThis.fetch) {
  const client = connect(chain, chain.url, fetch);
  onTestFinished(() => client.close());
  return client;
}

test.each(Object.entries(CHECKS))('%s', (_, check) => check(open(), story));

test('all balances of an account with many coins', async () => {
  expect((await getAllBalances(open(), ADDRESSES.collector)).value).toEqual(MANY_COINS);
});

test('a transaction that the node does not know is an error, not an absence', async () => {
  await expect(getTransaction(open(), 'ab'.repeat(32))).rejects.toMatchObject({ code: 'UNAVAILABLE' });
});

test('a store that the chain does not have is an error, not an absence', async () => {
  await expect(open().get({ store: 'bnak', key: '01' })).rejects.toThrow(/bnak/);
});

test('the proof that an empty store gets is refused for a store with keys', async () => {
  const handler = proxy(node.url, claimEmptyStore);
  const client = open(node, (input, init) => handler(new Request(input, init)));
  expect((await client.get({ store: 'empty', key: '01' })).value).toBeNull();
  await expect(client.get({ store: 'bank', key: '01' })).rejects.toMatchObject({ code: 'INVALID_PROOF' });
});

test('a pruned height is PRUNED, and the newest is still read', async () => {
  const pruning = await startCosmosNode({ keepVersions: 20 });
  onTestFinished(() => pruning.stop());
  // Otherwise every height has one root, and the cache answers for the old one.
  await pruning.transfer(1n, 'uatom');
  await pruning.reach(32);
  const client = open(pruning);
  expect((await getBalance(client, ADDRESSES.long, 'uatom')).value).toBe(32n);
  await expect(getBalance(client.at(3), ADDRESSES.long, 'uatom')).rejects.toMatchObject({ code: 'PRUNED' });
});

describe('CosmJS through the adapter', () => {
  test('gives the answers that it gives without', async () => {
    const stargate = await StargateClient.create(cosmjsClient(open()));
    expect(await stargate.getChainId()).toBe(node.chainId);
    for (const { address, coins, account } of story.holders) {
      expect(await stargate.getAllBalances(address)).toEqual(coins);
      expect(await stargate.getAccount(address)).toEqual(account);
      expect(await stargate.getBalance(address, 'uatom')).toEqual(
        await node.plain.getBalance(address, 'uatom'),
      );
    }
  });

  test('rejects a changed amount', async () => {
    const handler = proxy(node.url, changeAmount(10n ** 40n + 1n, 10n ** 40n + 2n));
    const client = open(node, (input, init) => handler(new Request(input, init)));
    const stargate = await StargateClient.create(cosmjsClient(client));
    await expect(stargate.getBalance(node.sender, 'aevmos')).rejects.toMatchObject({ code: 'INVALID_PROOF' });
  });

  test('signs and broadcasts transfers, one straight after the other', async () => {
    const comet = cosmjsClient(open());
    const signing = await SigningStargateClient.createWithSigner(comet, node.wallet, SIGNING_OPTIONS);
    for (const total of ['11', '22']) {
      const amount = [{ denom: 'aevmos', amount: '11' }];
      const result = await signing.sendTokens(node.sender, ADDRESSES.collector, amount, FEE);
      expect(result).toMatchObject({
        code: 0,
        height: (await node.plain.getTx(result.transactionHash))!.height,
      });
      expect(await signing.getBalance(ADDRESSES.collector, 'aevmos')).toEqual({
        denom: 'aevmos',
        amount: total,
      });
    }
  });
});
