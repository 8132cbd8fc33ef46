import { expect, it } from 'vitest';
import { pinned } from '../../../src/index.js';
import { provenHeader } from '../../../src/systems/ethereum/block.js';
import { checkReceipts } from '../../../src/systems/ethereum/body.js';
import { eip1193Provider } from '../../../src/systems/ethereum/provider/provider.js';
import { getReceipt } from '../../../src/systems/ethereum/receipt.js';
import { encodeRlp } from '../../../src/systems/ethereum/rlp.js';
import { listRoot } from '../../../src/systems/ethereum/trie-root.js';
import { ALICE, setUp } from './client-setup.js';

const TX = `0x${'ab'.repeat(32)}`;
const invalid = { code: 'INVALID_INPUT' };

it('takes the height of a pinned hash from its header, and checks the root', async () => {
  const { net, open } = setUp();
  const { root, hash, height } = net.head();
  const provider = eip1193Provider(open({ trust: pinned({ root, hash }), chainId: 1337 }));
  expect(await provider.request({ method: 'eth_blockNumber' })).toBe('0x1');
  await expect(open({ trust: pinned({ root: TX, hash }) }).sync()).rejects.toMatchObject(invalid);
  for (const head of [
    { root: TX, hash, height },
    { root, hash, height: 5 },
  ]) {
    await expect(provenHeader(open().at(head))).rejects.toMatchObject(invalid);
    await expect(provenHeader(open().at(head), { height: 0 })).rejects.toMatchObject(invalid);
  }
});

it('forwards blocks only with forwardBlocks', async () => {
  const result = { transactions: [{ type: '0x7e' }] };
  const { open } = setUp({ intercept: ({ params }) => (params[1] === true ? { result } : undefined) });
  const call = { method: 'eth_getBlockByNumber', params: ['latest', true] };
  const ask = (options) => eip1193Provider(open({ chainId: 1337 }), options).request(call);
  await expect(ask({ forward: [call.method] })).rejects.toMatchObject({ name: 'ProviderRpcError' });
  expect(await ask({ forwardBlocks: true })).toEqual(result);
  expect(() => ask({ forwardBlocks: 'no' })).toThrow('true or false');
});

it('prefers not found to one endpoint’s old height', async () => {
  const claims = [{ blockNumber: '0x1' }, null, { blockNumber: '0x1' }];
  const { net, open } = setUp({
    intercept: ({ method }) =>
      method === 'eth_getTransactionReceipt' ? { result: claims.shift() } : undefined,
  });
  for (let i = 0; i < 257; i++) net.commit();
  const trust = pinned(net.head());
  const cause = { details: { reason: 'TOO_FAR_BACK' } };
  await expect(
    getReceipt(open({ trust, endpoints: [net.endpoint(), net.endpoint()] }), TX),
  ).rejects.toMatchObject({ details: { reason: 'NOT_FOUND' }, cause });
  await expect(getReceipt(open({ trust }), TX)).rejects.toMatchObject(cause);
});

it('gives a fixed head its own ancestors, on whatever branch', async () => {
  const { net, open } = setUp();
  const ours = Array.from({ length: 10 }, () => net.commit());
  const other = { ...net.head() };
  const client = open({ trust: { name: 'own', latest: () => other, at: () => other } });
  for (const { hash } of ours) await provenHeader(client.at({ hash }));
  Object.assign(other, net.reorg(10, { accounts: { [ALICE]: { balance: 9n } } }));
  const { value } = await provenHeader(client.at({ hash: ours[9].hash }), { height: 2 });
  expect(value.hash).toEqual(ours[0].hash);
});

it('falls back to the root of a receipt that has a status too', () => {
  const root = new Uint8Array(32).fill(0xab);
  const rootWith = (outcome) => listRoot([encodeRlp([outcome, Uint8Array.of(1), new Uint8Array(256), []])]);
  const list = [
    { status: '0x1', root: TX, cumulativeGasUsed: '0x1', logsBloom: `0x${'00'.repeat(256)}`, logs: [] },
  ];
  for (const outcome of [root, Uint8Array.of(1)])
    expect(checkReceipts(list, rootWith(outcome))[0].outcome).toEqual(outcome);
  expect(() => checkReceipts(list, root)).toThrow('do not give');
});
