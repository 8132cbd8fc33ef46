/** Starts the go-ethereum node, and gives it a short history. Free of any test runner. */
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeAbiParameters, type Hex, keccak256, pad, toHex } from 'viem';
import { privateKeyToAccount } from 'viem/accounts';
import { rpcTo } from '../../support/anvil.js';
import { startGo } from '../support/go.js';

export type GethNode = Awaited<ReturnType<typeof startGeth>>;
export type Story = Awaited<ReturnType<typeof playStory>>;

const secretOf = (name: string) => keccak256(toHex(name));
const signerOf = (name: string) => privateKeyToAccount(secretOf(name));
export const word = (value: bigint | number) => toHex(value, { size: 32 });

export const CHAIN_ID = 1337;
export const sender = signerOf('sender');
const delegator = signerOf('delegator');
export const ADDRESSES = {
  sender: sender.address,
  delegator: delegator.address,
  recipient: signerOf('recipient').address,
  nobody: signerOf('nobody').address,
  contract: pad('0xc0de', { size: 20 }),
};
/** Reverts without input. Otherwise stores the first word in slot 0, and logs the input under the caller. */
export const CODE = '0x366007575f5ffd5b5f355f55365f5f3733365fa100';
/** Their hashes share nine nibbles, so their leaves are short enough to be embedded in their parent. */
export const EMBEDDED_SLOTS = [40364n, 105566n];
export const LARGEST = 2n ** 256n - 1n;
export const FEES = { maxFeePerGas: 10n ** 10n, maxPriorityFeePerGas: 10n ** 10n };

function genesis() {
  const funds = { balance: toHex(10n ** 24n) };
  const entry = encodeAbiParameters([{ type: 'address' }, { type: 'uint256' }], [sender.address, 1n]);
  const storage = {
    // A mapping at slot 1, and the third item of an array at slot 2.
    [keccak256(entry)]: word(LARGEST),
    [word(BigInt(keccak256(word(2))) + 2n)]: word(0x80),
    [word(EMBEDDED_SLOTS[0]!)]: word(1),
    [word(EMBEDDED_SLOTS[1]!)]: word(2),
  };
  return JSON.stringify({
    [sender.address]: funds,
    [signerOf('blobs').address]: funds,
    [ADDRESSES.contract]: { balance: '0x0', code: CODE, storage },
  });
}

export async function startGeth() {
  const { ready, stop } = await startGo<{ url: string }>('ethereum', [`-alloc=${genesis()}`]);
  const rpc = rpcTo(ready.url);
  return {
    url: ready.url,
    rpc,
    stop,
    /** Puts signed transactions in a new block, and returns the node's own receipts. */
    async mine(...transactions: Hex[]): Promise<any[]> {
      const hashes = [];
      for (const raw of transactions) hashes.push(await rpc('eth_sendRawTransaction', [raw]));
      await rpc('test_commit');
      // The node indexes transactions in the background.
      while (await rpc('eth_syncing')) await sleep(20);
      return Promise.all(hashes.map((hash) => rpc('eth_getTransactionReceipt', [hash])));
    },
  };
}

/** One block with a transaction of each type, a transfer and a failure; then one that sets slot 0 to 42. */
export async function playStory(node: GethNode) {
  const { contract, recipient } = ADDRESSES;
  const call = { chainId: CHAIN_ID, to: contract, gas: 1_000_000n, data: word(7) };
  const gasPrice = FEES.maxFeePerGas;
  const accessList = [{ address: contract, storageKeys: [word(0)] }];
  const authorizationList = [
    await delegator.signAuthorization({ address: contract, chainId: CHAIN_ID, nonce: 0 }),
  ];
  const receipts = await node.mine(
    await sender.signTransaction({ ...call, nonce: 0, type: 'legacy', gasPrice }),
    await sender.signTransaction({ ...call, nonce: 1, type: 'eip2930', gasPrice, accessList }),
    await sender.signTransaction({ ...call, ...FEES, nonce: 2 }),
    await node.rpc('test_signBlobTransaction', [secretOf('blobs'), contract, call.data]),
    await sender.signTransaction({ ...call, ...FEES, nonce: 3, authorizationList }),
    await sender.signTransaction({ ...call, ...FEES, nonce: 4, to: recipient, data: '0x', value: 1000n }),
    await sender.signTransaction({ ...call, ...FEES, nonce: 5, data: '0x' }),
  );
  receipts.push(
    ...(await node.mine(await sender.signTransaction({ ...call, ...FEES, nonce: 6, data: word(42) }))),
  );
  const { hash, stateRoot } = await node.rpc('eth_getBlockByNumber', ['latest', false]);
  return {
    hash: hash as Hex,
    stateRoot: stateRoot as Hex,
    senderBalance: (await node.rpc('eth_getBalance', [sender.address, 'latest'])) as Hex,
    receipts: receipts.map((receipt) => ({
      ...pick(receipt, ['transactionHash', 'transactionIndex', 'blockNumber', 'type', 'from']),
      ...pick(receipt, ['status', 'gasUsed', 'effectiveGasPrice']),
      logs: receipt.logs.map((log: object) => pick(log, ['address', 'topics', 'data'])),
    })),
  };
}

function pick<Name extends string>(from: any, names: Name[]) {
  return Object.fromEntries(names.map((name) => [name, from[name]])) as Record<Name, Hex>;
}
