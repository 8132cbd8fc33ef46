import { expect, it } from 'vitest';
import { provenHeader } from '../../../src/systems/ethereum/block.js';
import { getBalance } from '../../../src/systems/ethereum/index.js';
import { ALICE, setUp } from './client-setup.js';

const richer = { accounts: { [ALICE]: { balance: 9n } } };

it('takes another block at the same height as the new head', async () => {
  const { net, open } = setUp();
  const dropped = net.commit();
  const client = open();
  const events: unknown[] = [];
  client.on('status', (status) => status.type === 'reorg' && events.push(status));
  await client.sync();
  const head = net.reorg(1, richer);
  await client.sync();
  expect(events).toMatchObject([{ dropped, head }]);
  expect((await getBalance(client, ALICE)).value).toBe(9n);
  await expect(provenHeader(client, { hash: dropped.hash })).rejects.toMatchObject({
    details: { reason: 'NOT_CANONICAL' },
  });
  expect((await provenHeader(client, { height: 0 })).value.height).toBe(0n);
});

it('recovers a read from a node that takes no block hash, and calls nobody a liar', async () => {
  const error = { code: -32602, message: 'invalid argument 2' };
  const { net, open } = setUp({ intercept: ({ params }) => (params[2]?.blockHash ? { error } : undefined) });
  net.commit();
  const client = open();
  const dropped = await client.sync();
  const head = net.reorg(1, richer);
  await expect(getBalance(client.at(dropped), ALICE)).rejects.toMatchObject({ code: 'PRUNED' });
  expect(client.stats().endpoints[0]!.health).not.toBe('set-aside');
  expect(await client.get(ALICE)).toMatchObject({ value: { balance: 9n }, head });
});

it('recovers a read whose block has left the proof window', async () => {
  const { net, open } = setUp({ keepVersions: 1 });
  const client = open();
  await client.sync();
  const head = net.commit(richer);
  expect(await getBalance(client, ALICE)).toMatchObject({ value: 9n, head });
});
