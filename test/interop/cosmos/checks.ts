/** Reads that run against the live node, are recorded from it, and are replayed without it. */
import assert from 'node:assert/strict';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { cometbft } from '../../../src/cometbft/index.js';
import { createClient, inlineEngine } from '../../../src/index.js';
import {
  cosmos,
  getAccount,
  getAllBalances,
  getBalance,
  getTransaction,
} from '../../../src/systems/cosmos/index.js';
import { sha256 } from '@noble/hashes/sha2.js';
import type { Story } from './story.js';

export type CosmosClient = ReturnType<typeof connect>;

export function connect(
  { chainId, checkpoint }: Pick<Story, 'chainId' | 'checkpoint'>,
  url: string,
  fetch?: typeof globalThis.fetch,
) {
  return createClient({
    system: cosmos({ endpoints: [url], chainId, fetch }),
    trust: cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 }),
    engine: inlineEngine(),
  });
}

export const CHECKS: Record<string, (client: CosmosClient, story: Story) => Promise<void>> = {
  async 'balances equal those of the bank module'(client, { holders }) {
    assert.deepEqual(
      holders.map(({ coins }) => coins.length),
      [3, 2, 0, 1, 1, 1],
    );
    for (const { address, coins } of holders) {
      const expected = coins.map(({ denom, amount }) => ({ denom, amount: BigInt(amount) }));
      assert.deepEqual((await getAllBalances(client, address)).value, expected);
      const uatom = expected.find(({ denom }) => denom === 'uatom')?.amount ?? 0n;
      assert.equal((await getBalance(client, address, 'uatom')).value, uatom);
    }
  },

  async 'base, vesting, module and missing accounts equal those of the auth module'(client, { holders }) {
    for (const { address, account } of holders) {
      const { value } = await getAccount(client, address);
      assert.deepEqual(
        value && [value.accountNumber, value.sequence],
        account && [BigInt(account.accountNumber), BigInt(account.sequence)],
      );
    }
  },

  async 'an absence holds next to an empty value'(client, { holders }) {
    const { address } = holders.find(({ name }) => name === 'long')!;
    assert.equal((await getBalance(client, address, 'zzz')).value, 0n);
    // That absence's right neighbour: the first entry of bank's index of holders by denomination.
    const first = [];
    for await (const entry of client.range({ store: 'bank', start: '03', limit: 1 })) first.push(entry);
    assert.equal(toHex(first[0]!.key.subarray(0, 7)), `03${toHex(utf8('aevmos'))}`);
    assert.deepEqual(first[0]!.value, new Uint8Array());
    assert.deepEqual((await client.get({ store: 'bank', key: first[0]!.key })).value, new Uint8Array());
  },

  async 'transactions have their height and code, also a failed one'(client, { transactions }) {
    assert.deepEqual(
      transactions.map(({ code }) => code),
      [0, 0, 5],
    );
    for (const { hash, height, code, gasUsed, gasWanted } of transactions) {
      const { value } = await getTransaction(client, hash);
      assert.deepEqual(
        [value.height, value.code, value.gasUsed, value.gasWanted, toHex(sha256(value.bytes))],
        [BigInt(height), code, BigInt(gasUsed), BigInt(gasWanted), hash.toLowerCase()],
      );
    }
  },

  async 'a transfer shows at its height and not before'(client, { transactions, holders }) {
    const { address } = holders.find(({ name }) => name === 'recipient')!;
    const { height } = transactions[0]!;
    assert.equal((await getBalance(client.at(height - 1), address, 'uatom')).value, 0n);
    assert.equal((await getBalance(client.at(height), address, 'uatom')).value, 250n);
  },

  async 'a store that is empty, or was emptied, has no keys'(client) {
    for (const store of ['empty', 'emptied']) {
      assert.equal((await client.get({ store, key: utf8('passing') })).value, null);
      for await (const entry of client.range({ store })) assert.fail(`${store} has ${toHex(entry.key)}`);
    }
  },
};
