/** Starts the Go chain, and drives it with plain CosmJS. Free of any test runner. */
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DirectSecp256k1Wallet } from '@cosmjs/proto-signing';
import { coins, SigningStargateClient } from '@cosmjs/stargate';
import { bech32 } from '@scure/base';
import { startGo } from '../support/go.js';

export type CosmosNode = Awaited<ReturnType<typeof startCosmosNode>>;

const digest = (text: string) => new Uint8Array(createHash('sha256').update(text).digest());
const addressOf = (bytes: Uint8Array) => bech32.encode('cosmos', bech32.toWords(bytes));

export const FEE = { amount: coins(500, 'uatom'), gas: '200000' };
export const SIGNING_OPTIONS = { broadcastPollIntervalMs: 100 };
export const IBC_DENOM = `ibc/${'27394FB0'.repeat(8)}`;
/** In the store's order. One denomination is a prefix of the next, and one amount is far above 2^64. */
export const FUNDS = [
  { denom: 'aevmos', amount: 10n ** 40n + 1n },
  { denom: IBC_DENOM, amount: 7n },
  { denom: 'uatom', amount: 1_000_000_000n },
  { denom: 'uatomx', amount: 1n },
];
export const MANY_COINS = Array.from({ length: 130 }, (_, i) => ({
  denom: `pool/${String(i).padStart(3, '0')}`,
  amount: BigInt(i + 1),
}));
export const ADDRESSES = {
  recipient: addressOf(digest('recipient').subarray(0, 20)),
  nobody: addressOf(digest('nobody').subarray(0, 20)),
  vesting: addressOf(digest('vesting').subarray(0, 20)),
  collector: addressOf(digest('collector').subarray(0, 20)),
  feeCollector: addressOf(digest('fee_collector').subarray(0, 20)),
  /** As long as a contract's. Its balances are the last, so the index of empty values comes next. */
  long: addressOf(new Uint8Array(32).fill(0xff)),
};

export const asText = (list: { denom: string; amount: bigint }[]) =>
  list.map(({ denom, amount }) => ({ denom, amount: String(amount) }));

function genesis(sender: string) {
  const locked = coins(900, 'uatom');
  const base = (address: string, number: number) => ({ address, account_number: String(number) });
  const accounts = [
    { '@type': '/cosmos.auth.v1beta1.BaseAccount', ...base(sender, 0) },
    {
      '@type': '/cosmos.vesting.v1beta1.DelayedVestingAccount',
      base_vesting_account: {
        base_account: { ...base(ADDRESSES.vesting, 1), sequence: '5' },
        original_vesting: locked,
        end_time: '4102444800',
      },
    },
  ];
  const balances = [
    { address: sender, coins: asText(FUNDS) },
    { address: ADDRESSES.vesting, coins: locked },
    { address: ADDRESSES.collector, coins: asText(MANY_COINS) },
    { address: ADDRESSES.long, coins: coins(32, 'uatom') },
  ];
  return JSON.stringify({ auth: { accounts }, bank: { balances } });
}

export async function startCosmosNode({ keepVersions = 0 } = {}) {
  const wallet = await DirectSecp256k1Wallet.fromKey(digest('sender'));
  const sender = (await wallet.getAccounts())[0]!.address;
  const { ready, stop } = await startGo<{ url: string; chainId: string }>('cosmos', [
    `-genesis=${genesis(sender)}`,
    `-keep=${keepVersions}`,
  ]);

  async function rpc(method: string, params: object = {}): Promise<any> {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
    const { result, error }: any = await (await fetch(ready.url, { method: 'POST', body })).json();
    if (error) throw new Error(`${method} failed: ${JSON.stringify(error)}`);
    return result;
  }

  /** Waits until the state at `height` has a signed header. */
  async function reach(height: number) {
    while (Number((await rpc('abci_info')).response.last_block_height ?? 0) <= height) await sleep(50);
  }

  await reach(3);
  const { commit } = (await rpc('commit', { height: '2' })).signed_header;
  /** Unproven: it gives the answers of the SDK's own query servers. */
  const plain = await SigningStargateClient.connectWithSigner(ready.url, wallet, SIGNING_OPTIONS);

  return {
    ...ready,
    checkpoint: { height: 2, hash: commit.block_id.hash as string },
    wallet,
    sender,
    plain,
    rpc,
    reach,
    stop,
    /** Resolves once the outcome can be proven, whether the transfer succeeded or not. */
    async transfer(amount: bigint, denom: string, to = ADDRESSES.recipient) {
      const result = await plain.sendTokens(sender, to, asText([{ denom, amount }]), FEE);
      await reach(result.height);
      return result;
    },
  };
}
