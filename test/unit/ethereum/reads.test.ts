import { expect, it, onTestFinished } from 'vitest';
import { createClient, inlineEngine, quorum } from '../../../src/index.js';
import {
  ethereum,
  getAccount,
  getBalance,
  getCode,
  getNonce,
  getStorage,
} from '../../../src/systems/ethereum/index.js';
import { skipAnvil, startAnvil } from '../../support/anvil.js';
import { ALICE, NOBODY, TOKEN, setUp } from './client-setup.js';

it('reads an absent account as null, zero and empty', async () => {
  const client = setUp().open();
  const reads = [
    getAccount(client, NOBODY),
    getBalance(client, NOBODY),
    getNonce(client, NOBODY),
    getStorage(client, NOBODY, 1),
    getCode(client, NOBODY),
  ];
  expect((await Promise.all(reads)).map(({ value }) => value)).toEqual([null, 0n, 0n, 0n, new Uint8Array(0)]);
});

it('takes addresses as typed, and names what is wrong with the rest', async () => {
  const client = setUp().open();
  for (const address of [` ${ALICE}\n`, ALICE.toLowerCase(), ALICE.toUpperCase(), ALICE.slice(2)]) {
    expect((await getNonce(client, address)).value).toBe(2n);
  }
  await expect(getNonce(client, ALICE.replace('aA', 'Aa'))).rejects.toThrow('EIP-55');
  await expect(getNonce(client, 'alice.eth')).rejects.toThrow('ENS');
  await expect(getNonce(client, ALICE, 5 as never)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

it.skipIf(skipAnvil())(
  'reads anvil, embedded nodes included, and follows it past a dropped block',
  async () => {
    const { url, rpc, stop } = await startAnvil();
    onTestFinished(stop);
    const word = (value: number) => `0x${value.toString(16).padStart(64, '0')}`;
    await rpc('anvil_setCode', [TOKEN, '0x6001']);
    for (const slot of [40364, 105566]) await rpc('anvil_setStorageAt', [TOKEN, word(slot), word(1)]);
    await rpc('anvil_mine', [2]);
    const client = createClient({
      system: ethereum({ endpoints: [url], chainId: 31337 }),
      trust: quorum({ threshold: 1 }),
      engine: inlineEngine(),
      limits: { refreshMs: 600_000, retries: 0 },
    });
    onTestFinished(() => client.close());
    const keys = [40364, 105566, 1].map((slot) => ({ address: TOKEN, slot }));
    expect((await client.getMany(keys)).values).toEqual([1n, 1n, 0n]);
    expect((await getCode(client, TOKEN)).value).toEqual(Uint8Array.of(0x60, 1));

    const [from] = await rpc('eth_accounts');
    const snapshot = await rpc('evm_snapshot');
    await rpc('eth_sendTransactionSync', [{ from, to: ALICE, value: '0x1' }]);
    const dropped = await client.sync();
    await rpc('evm_revert', [snapshot]);
    await rpc('eth_sendTransactionSync', [{ from, to: ALICE, value: '0x2' }]);
    expect(await getBalance(client, ALICE)).toMatchObject({ value: 2n, head: { height: dropped.height } });
  },
);
