/** What happens on the chain, and what the SDK's own query servers say of it. Plain JSON, so it can be recorded. */
import { ADDRESSES, type CosmosNode, IBC_DENOM } from './node.js';

export type Story = Awaited<ReturnType<typeof playStory>>;

export async function playStory(node: CosmosNode) {
  const { chainId, checkpoint, sender, plain } = node;
  const results = [
    await node.transfer(250n, 'uatom'),
    await node.transfer(7n, IBC_DENOM),
    await node.transfer(2n, 'uatomx'),
  ];
  const transactions = results.map(({ transactionHash, height, code, gasWanted, gasUsed }) => ({
    hash: transactionHash,
    height,
    code,
    gasWanted: String(gasWanted),
    gasUsed: String(gasUsed),
  }));
  const { collector, ...others } = ADDRESSES;
  const holders = [];
  for (const [name, address] of Object.entries({ sender, ...others })) {
    const [coins, account] = await Promise.all([plain.getAllBalances(address), plain.getAccount(address)]);
    holders.push({ name, address, coins, account });
  }
  return { chainId, checkpoint, sender, collector, transactions, holders };
}
