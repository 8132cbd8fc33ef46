import { expect, it } from 'vitest';
import { concat, utf8 } from '../../src/common/bytes.js';
import type { Page } from '../../src/common/range.js';
import { pinned, quorum } from '../../src/index.js';
import { cosmos, getAllBalances, getTransaction } from '../../src/systems/cosmos/index.js';
import { keybase } from '../../src/systems/keybase/index.js';
import { connect, devnet, editing } from './cosmos/client-setup.js';
import { answering, withClient } from '../bench/limits/core.js';
import { LIMITS } from '../bench/limits/index.js';
import { ROOT, outcomeOf, times } from '../bench/limits/limit.js';

it.each(LIMITS.filter(({ isSlowToReach }) => !isSlowToReach))(
  'refuses past $most: $name',
  async ({ most, prepare, past }) => expect(await outcomeOf(await prepare(most + 1))).toMatch(past),
);

it('lists 10,000 Cosmos coins, and refuses one more', async () => {
  // A scan that proves nothing, because proving them all takes seconds.
  function allBalances(count: number) {
    const system = cosmos(answering(() => Response.error()));
    const firstPage = async ({ start }: { start: Uint8Array }): Promise<Page> => ({
      entries: times(count, (i) => ({ key: concat(start, utf8(`coin${i}`)), value: utf8('1') })),
      complete: true,
    });
    const scanning = (services: any) => ({ ...system.connect(services), scanWith: () => () => firstPage });
    return withClient({ ...system, connect: scanning }, pinned({ root: ROOT }), async (client) =>
      expect((await getAllBalances(client, ROOT)).value).toHaveLength(count),
    );
  }
  await allBalances(10_000);
  expect(await outcomeOf(() => allBalances(10_001))).toMatch(/^LIMIT_EXCEEDED TOO_MANY_ENTRIES/);
});

it.each([
  ['tx', (result: any) => (result.proof.proof.aunts = Array(33).fill('')), /^INVALID_PROOF .*at most 32 /s],
  ['block_results', (result: any) => (result.txs_results = Array(100_001).fill(0)), /at most 100000 /],
  ['validators', (result: any) => (result.padding = ' '.repeat(512 << 10)), /^LIMIT_EXCEEDED .*524288/s],
])('refuses too long a reply to Cosmos’s %s', async (method, lengthen, refusal) => {
  const net = devnet();
  const { hash } = net.transfer({ from: 'alice', to: 'bob', amount: 1 });
  const fetch = editing(net, (result, call: any) => call.method === method && lengthen(result));
  expect(await outcomeOf(() => getTransaction(connect(net, { fetch }), hash))).toMatch(refusal);
});

it('refuses a Keybase root of over 64 KiB', async () => {
  const system = keybase(answering(() => new Response(new Uint8Array(65_537))));
  const syncing = () => withClient(system, quorum({ threshold: 1 }), (client) => client.sync());
  expect(await outcomeOf(syncing)).toMatch(/^LIMIT_EXCEEDED .*65536/s);
});
