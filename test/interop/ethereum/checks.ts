/** Reads that run against the live node, are recorded from it, and are replayed without it. */
import assert from 'node:assert/strict';
import { bytesToHex, createPublicClient, custom, hexToBytes, keccak256 } from 'viem';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import {
  arraySlot,
  eip1193Provider,
  ethereum,
  getAccount,
  getBalance,
  getCode,
  getNonce,
  getReceipt,
  getStorage,
  mappingSlot,
} from '../../../src/systems/ethereum/index.js';
import { ADDRESSES, CHAIN_ID, CODE, EMBEDDED_SLOTS, LARGEST, type Story, word } from './story.js';

const { contract, delegator, nobody, recipient, sender } = ADDRESSES;

export function connect({ hash }: Pick<Story, 'hash'>, url: string, fetch?: typeof globalThis.fetch) {
  return createClient({
    system: ethereum({ endpoints: [url], chainId: CHAIN_ID, fetch }),
    trust: pinned({ hash }),
    engine: inlineEngine(),
  });
}

export const CHECKS: Record<string, (client: ReturnType<typeof connect>, story: Story) => Promise<void>> = {
  async 'balances and nonces, under the state root of a hashed header'(client, story) {
    const { value, head } = await getBalance(client, sender);
    assert.equal(value, BigInt(story.senderBalance));
    assert.deepEqual([bytesToHex(head.root), head.height], [story.stateRoot, 2n]);
    assert.equal((await getNonce(client, sender)).value, 7n);
    assert.deepEqual((await getAccount(client, recipient)).value, {
      nonce: 0n,
      balance: 1000n,
      storageRoot: keccak256('0x80', 'bytes'),
      codeHash: keccak256('0x', 'bytes'),
    });
  },

  async 'an absent account has no balance, code or storage'(client) {
    assert.equal((await getStorage(client, nobody, 0)).value, 0n);
    assert.equal((await getAccount(client, nobody)).value, null);
    assert.equal((await getBalance(client, nobody)).value, 0n);
    assert.equal((await getCode(client, nobody)).value.length, 0);
  },

  async 'code, and a delegation'(client) {
    assert.deepEqual((await getCode(client, contract)).value, hexToBytes(CODE));
    assert.equal(bytesToHex((await getCode(client, delegator)).value), `0xef0100${contract.slice(2)}`);
    assert.equal((await getCode(client, recipient)).value.length, 0);
  },

  async 'slots: plain, of a mapping, of an array, embedded and empty'(client) {
    const values = [];
    for (const slot of [0, mappingSlot(1, sender), arraySlot(2, 2), ...EMBEDDED_SLOTS, 9]) {
      values.push((await getStorage(client, contract, slot)).value);
    }
    assert.deepEqual(values, [42n, LARGEST, 0x80n, 1n, 2n, 0n]);
    assert.equal((await getStorage(client, recipient, 0)).value, 0n);
  },

  async 'receipts of every transaction type, and of a failure'(client, { receipts }) {
    assert.deepEqual(
      receipts.map(({ type }) => Number(type)),
      [0, 1, 2, 3, 4, 2, 2, 2],
    );
    assert.deepEqual(
      receipts.map(({ status }) => Number(status)),
      [1, 1, 1, 1, 1, 1, 0, 1],
    );
    for (const expected of receipts) {
      const { value } = await getReceipt(client, expected.transactionHash);
      assert.deepEqual(
        [value.type, value.status === 'success', value.blockNumber, value.transactionIndex, value.gasUsed],
        [
          Number(expected.type),
          expected.status === '0x1',
          BigInt(expected.blockNumber),
          Number(expected.transactionIndex),
          BigInt(expected.gasUsed),
        ],
      );
      assert.deepEqual(
        [bytesToHex(value.from), value.effectiveGasPrice],
        [expected.from, BigInt(expected.effectiveGasPrice)],
      );
      const logs = value.logs.map(({ address, topics, data }) => ({
        address: bytesToHex(address),
        topics: topics.map((topic) => bytesToHex(topic)),
        data: bytesToHex(data),
      }));
      assert.deepEqual(logs, expected.logs);
    }
  },

  async 'viem reads through the provider'(client, story) {
    const viem = createPublicClient({ transport: custom(eip1193Provider(client), { retryCount: 0 }) });
    assert.equal(await viem.getChainId(), CHAIN_ID);
    assert.equal(await viem.getBlockNumber(), 2n);
    assert.equal(await viem.getBalance({ address: sender }), BigInt(story.senderBalance));
    assert.equal(await viem.getTransactionCount({ address: sender }), 7);
    assert.equal(await viem.getCode({ address: contract }), CODE);
    assert.equal(await viem.getStorageAt({ address: contract, slot: '0x0' }), word(42));
    assert.equal(await viem.getStorageAt({ address: contract, slot: '0x0', blockNumber: 1n }), word(7));
    for (const { transactionHash, status, gasUsed } of story.receipts) {
      const receipt = await viem.getTransactionReceipt({ hash: transactionHash });
      assert.deepEqual([receipt.status === 'success', receipt.gasUsed], [status === '0x1', BigInt(gasUsed)]);
    }
  },
};
