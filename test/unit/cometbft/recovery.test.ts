import { afterEach, describe, expect, it, vi } from 'vitest';
import { BlockRecord } from '../../../src/cometbft/block-record.js';
import { headerHash, validatorsHash } from '../../../src/cometbft/hashes.js';
import { Walk } from '../../../src/cometbft/walk.js';
import { witnessedBlock } from '../../../src/cometbft/witnesses.js';
import { openLightBlock } from '../../../src/systems/oasis/light-blocks.js';
import { internalsOf } from '../../../src/client/internals.js';
import { cometbft } from '../../../src/cometbft/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { connect, devnet } from '../client/harness.js';

const HOUR = 3_600_000;
afterEach(() => vi.useRealTimers());

/** A client's trust context and chain, and the checkpoint's light block. */
async function world() {
  const clock = { ms: 1_750_000_000_000 };
  const now = () => clock.ms;
  const net = devnet({ now, validators: 1 });
  const checkpoint = net.checkpoint();
  const trust = cometbft({ ...checkpoint, trustingPeriodMs: HOUR });
  const client = connect(net, { trust, now, store: memoryStore() });
  const { signal } = new AbortController();
  const context: any = { ...(await internalsOf(client).askTrust(signal, (given) => given)), signal };
  const { chain } = context.session;
  const blockAt = (height?): Promise<any> =>
    context.pool.prove((link) => chain.lightBlock(link, height), signal);
  return { net, clock, checkpoint, client, context, chain, blockAt, base: await blockAt() };
}

/** A well-formed block, with `validators` in place of the real ones. */
function withSet(block, height, time, validators) {
  const header = { ...block.header, height, time, validatorsHash: validatorsHash(validators) };
  const blockId = { ...block.commit.blockId, hash: headerHash(header) };
  const votes = validators.map(() => ({ ...block.commit.votes[0], flag: 2 }));
  return { header, validators, commit: { ...block.commit, height, blockId, votes } };
}
const STRANGERS = [{ keyType: 'ed25519', key: new Uint8Array(32).fill(9), power: 1n }];

describe('bisection', () => {
  it('ends after 256 blocks of a chain that needs more', async () => {
    const { net, context, chain, blockAt, base } = await world();
    for (let i = 0; i < 270; i++) net.changeValidators();
    const tip = await blockAt();
    const lightBlock = vi.fn((_, height) => blockAt(height));
    const walk = new Walk(context, { ...chain, lightBlock }, HOUR);
    await expect(walk.up(context, base, tip)).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      details: { reason: 'BISECTION' },
    });
    expect(lightBlock).toHaveBeenCalledTimes(256);
  }, 60_000);

  it('refuses made-up validators once it is down to the next block', async () => {
    const { context, chain, base } = await world();
    const made = (height) => withSet(base, height, base.header.time + 1n, STRANGERS);
    const lightBlock = vi.fn(async (_, height) => made(height));
    const walk = new Walk(context, { ...chain, lightBlock }, HOUR);
    await expect(walk.up(context, base, made(base.header.height + 2n ** 62n))).rejects.toMatchObject({
      details: { reason: 'NEXT_VALIDATORS_MISMATCH' },
    });
    expect(lightBlock).toHaveBeenCalledTimes(62);
  });

  it('is not cut short by an endpoint that is quick with an old tip', async () => {
    const { net, clock, context, chain, blockAt, base } = await world();
    clock.ms += 60_000;
    for (let i = 0; i < 8; i++) net.changeValidators();
    const tip = await blockAt();
    const blocks = new Map();
    for (let height = base.header.height; height <= tip.header.height; height++)
      blocks.set(height, await blockAt(height));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    const [old, slow] = [0, 1].map(() => ({ health: 'ok', failed() {}, signal: context.signal }));
    const pool = { peers: [old, slow], hear: (peer, task) => task(peer) };
    async function lightBlock(link, height) {
      if (link === old) return base;
      await vi.advanceTimersByTimeAsync(3000);
      return blocks.get(height) ?? tip;
    }
    const walk = new Walk({ ...context, pool }, { ...chain, lightBlock }, HOUR);
    // The first reply takes 3 s of the 4, so the tip comes at once.
    const fetch = walk.fetch.bind(walk);
    walk.fetch = async (link: any, height) => (link === slow && !height ? tip : fetch(link, height));
    expect((await witnessedBlock(walk, base)).header.height).toBe(tip.header.height);
  });
});

describe('a damaged stored block', () => {
  it.each([
    ['header', (block) => (block.header.appHash = `x${'00'.repeat(32)}`)],
    ['validators', (block) => (block.validators[0].power = 'n123456789')],
    ['shape', (block) => (block.header = null)],
  ])('is ignored and replaced: %s', async (_, damage) => {
    const { net, checkpoint, client, context } = await world();
    net.commit();
    await client.sync();
    const raw = context.record(`${checkpoint.height}/${Buffer.from(checkpoint.hash).toString('hex')}`, 1);
    const record = new BlockRecord(context, checkpoint);
    expect(await record.read()).toBeDefined();
    await raw.update((stored) => (damage(stored.block), stored));
    expect(await record.read()).toBeUndefined();
    net.commit();
    await client.sync();
    expect((await record.read()).header.height).toBe(net.checkpoint().height);
  });
});

it('asks again for a tip that has no signed header', async () => {
  const { net, context, chain, base } = await world();
  net.commit();
  // A light block with only a validator set.
  const lightBlock = vi
    .fn(chain.lightBlock)
    .mockImplementationOnce(() => openLightBlock(Uint8Array.of(0x12, 0)));
  const block = await witnessedBlock(new Walk(context, { ...chain, lightBlock }, HOUR), base);
  expect(block.header.height).toBe(net.checkpoint().height);
  expect(lightBlock).toHaveBeenCalledTimes(2);
});
