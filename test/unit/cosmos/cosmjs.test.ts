import { DirectSecp256k1Wallet } from '@cosmjs/proto-signing';
import { SigningStargateClient, StargateClient, coins } from '@cosmjs/stargate';
import { describe, expect, it } from 'vitest';
import { cosmjsClient } from '../../../src/systems/cosmos/index.js';
import { connect, devnet, editing } from './client-setup.js';

describe('StargateClient on the adapter', () => {
  it('gets proven answers', async () => {
    const net = devnet();
    const [stargate, alice] = [StargateClient.create(cosmjsClient(connect(net))), net.address('alice')];
    expect(await stargate.getChainId()).toBe(net.chainId);
    expect(await stargate.getHeight()).toBe(Number(net.head().height));
    expect(await stargate.getBalance(alice, 'none')).toEqual({ denom: 'none', amount: '0' });
    expect(await stargate.getAllBalances(alice)).toEqual([...coins(1000, 'uatom'), ...coins(5, 'uosmo')]);
    expect(await stargate.getSequence(alice)).toMatchObject({ sequence: 0 });
    expect(await stargate.getAccount(net.address('nobody'))).toBeNull();
  });

  it('catches a liar, even when forwarding', async () => {
    const net = devnet();
    const stargate = StargateClient.create(
      cosmjsClient(connect(net, { faults: ['wrong-value'] }), { forward: true }),
    );
    await expect(stargate.getBalance(net.address('alice'), 'uatom')).rejects.toMatchObject({
      code: 'INVALID_PROOF',
    });
  });

  it('never turns an endpoint’s error text into a missing account', async () => {
    const net = devnet();
    const fetch = editing(net, (result: { response?: object }) => {
      if (result.response) result.response = { code: 22, log: 'rpc error: code = NotFound desc = account' };
    });
    const stargate = StargateClient.create(cosmjsClient(connect(net, { fetch })));
    await expect(stargate.getAccount(net.address('alice'))).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  });

  it('hands out a copy of the trusted root', async () => {
    const net = devnet();
    const client = connect(net);
    const comet = cosmjsClient<{ status(): Promise<{ syncInfo: { latestAppHash: Uint8Array } }> }>(client);
    (await comet.status()).syncInfo.latestAppHash.fill(0);
    expect((await comet.status()).syncInfo.latestAppHash).toEqual(net.head().root);
  });

  it('refuses the rest, unless told to forward it', async () => {
    const net = devnet();
    const [client, alice] = [connect(net), net.address('alice')];
    const open = (forward?: boolean | object) => StargateClient.create(cosmjsClient(client, { forward }));
    await expect(open().getBalanceStaked(alice)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    await expect(open().getBlock()).rejects.toMatchObject({ code: 'UNSUPPORTED' });
    await expect(open().getTx('AB'.repeat(32))).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    await expect(open(true).getBalanceStaked(alice)).rejects.toThrow(/unknown query path/);
    const comet = { abciQuery: async () => ({ value: new Uint8Array(), height: 1 }) };
    expect(await open(comet).getBalanceStaked(alice)).toBeNull();
    expect(() => open({})).toThrow(/forward must be/);
  });

  it('signs and sends twice in a row', async () => {
    const wallet = await DirectSecp256k1Wallet.fromKey(new Uint8Array(32).fill(7));
    const { address } = (await wallet.getAccounts())[0]!;
    const net = devnet({ balances: { [address]: { uatom: 100n } } });
    const stargate = SigningStargateClient.createWithSigner(cosmjsClient(connect(net)), wallet, {
      broadcastPollIntervalMs: 1,
    });
    const send = (amount: number) =>
      stargate.sendTokens(address, net.address('bob'), coins(amount, 'uatom'), { amount: [], gas: '200000' });
    expect([(await send(30)).code, (await send(500)).code]).toEqual([0, 5]);
    expect((await stargate.getBalance(address, 'uatom')).amount).toBe('70');
  });
});
