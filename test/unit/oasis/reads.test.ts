import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { describe, expect, it } from 'vitest';
import { cometbft } from '../../../src/cometbft/index.js';
import { utf8 } from '../../../src/common/bytes.js';
import type { OasisDevnetOptions } from '../../../src/devnet/index.js';
import { parseAddress } from '../../../src/systems/oasis/address.js';
import * as reads from '../../../src/systems/oasis/index.js';
import { type Options, codeOf, connect, devnet, failure, following, hex } from '../client/harness.js';

const ETHEREUM = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';
const ROSE = 10n ** 9n;
const hashOf = (text: string) => sha512_256(utf8(text));

/** Three queued messages, and a last round that consumed two and ran three transactions. */
function world(options: OasisDevnetOptions = {}) {
  const net = devnet({ accounts: true, ...options });
  const checkpoint = net.checkpoint();
  const receipt = net.transfer({ from: 'alice', to: ETHEREUM, amount: 5n });
  net.queueMessage({ from: 'bob' });
  net.queueMessage({ from: 'bob', tag: 7, fee: 1, tokens: 300, data: '0xbeef' });
  net.queueMessage({ from: 'carol', tokens: 2 });
  net.commit({
    messages: 2,
    runtimeTransactions: [
      { input: utf8('c'), output: utf8('C') },
      { input: utf8('a') },
      { input: utf8('b') },
    ],
    // The last transaction has no output at all.
    runtimeIo: [[`54${hex(hashOf('b'))}02`, null]],
    runtimeTags: [
      ['0x01', '0xaa'],
      ['0x0100', '0xbb'],
      ['0x02', '0xcc'],
    ],
  });
  const follow = (more: Options = {}) =>
    connect(net, {
      trust: cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 }),
      chainContext: net.chainContext,
      ...more,
    });
  return { net, receipt, follow, id: net.runtimeId, alice: net.address('alice') };
}

describe('typed reads from a checkpoint', () => {
  it('prove accounts now and in the past, and absent ones as zero', async () => {
    const { net, follow, receipt, alice } = world();
    const client = follow();
    expect(await reads.getAccount(client, alice)).toMatchObject({
      value: { address: alice, balance: 1000n * ROSE - 5n, nonce: 1n },
      head: { ...net.head(), trust: 'cometbft' },
    });
    expect((await reads.getAccount(client, ETHEREUM)).value.balance).toBe(5n);
    const before = await reads.getAccount(client.at(receipt.height - 1n), ETHEREUM);
    expect(before.value).toMatchObject({ balance: 0n, nonce: 0n, allowances: [] });
  });

  it('prove delegations with their worth', async () => {
    const { net, follow, alice } = world();
    const client = follow();
    const { value } = await reads.getDelegations(client, alice);
    expect(value.toSorted((a, b) => Number(a.shares - b.shares))).toEqual([
      { to: net.address('carol'), shares: 25n * ROSE, amount: 50n * ROSE },
      { to: net.address('bob'), shares: 100n * ROSE, amount: 200n * ROSE },
    ]);
    expect((await reads.getDebondingDelegations(client, alice)).value).toEqual([
      { to: net.address('bob'), shares: 30n * ROSE, amount: 30n * ROSE, endEpoch: 336n },
    ]);
    expect((await reads.getDelegations(client, ETHEREUM)).value).toEqual([]);
  });

  it('prove a runtime’s accounts at its latest, past and coming rounds', async () => {
    const { net, follow, id, alice } = world();
    const runtime = reads.runtimeClient(follow(), { id });
    const { root, height } = net.runtimeHead();
    expect(await reads.getRuntimeAccount(runtime, alice)).toMatchObject({
      value: { balance: 25n * ROSE * ROSE, nonce: 3n },
      head: { root, height, trust: 'cometbft' },
    });
    const key = Buffer.concat([utf8('accounts\x02'), parseAddress(ETHEREUM), utf8('USD')]);
    net.commit({ runtimeState: [[key, encode(Uint8Array.of(9))]] });
    const balance = async (round: bigint, denomination?: string) =>
      (await reads.getRuntimeBalance(runtime.at(round), ETHEREUM, { denomination })).value;
    expect(await balance(height + 1n, 'USD')).toBe(9n);
    expect(await balance(height + 1n)).toBe(0n);
    expect(await balance(height - 1n, 'USD')).toBe(0n);
    expect((await failure(balance(height + 2n))).details.reason).toBe('FUTURE_ROUND');
  });

  it('prove the queue, and what a round took from it', async () => {
    const { net, follow, id } = world();
    const client = follow();
    const header = (await reads.getRuntimeHeader(client, id)).value;
    const before = client.at(header.consensusHeight - 1n);
    const { messages } = (await reads.getIncomingMessages(before, id)).value;
    const second = { id: 1n, caller: net.address('bob'), tag: 7n, fee: 1n, tokens: 300n };
    expect((await reads.getIncomingMessages(before, id, { offset: 1, limit: 1 })).value).toEqual({
      size: 3,
      nextSequenceNumber: 3n,
      messages: [{ ...second, data: Uint8Array.of(0xbe, 0xef) }],
    });
    const { value } = await reads.getIncomingMessages(client, id, { limit: 0 });
    expect(value).toEqual({ size: 1, nextSequenceNumber: 3n, messages: [] });

    expect(reads.verifyIncomingMessages(header, messages)).toEqual(messages.slice(0, 2));
    expect(reads.verifyIncomingMessages((await reads.getRuntimeHeader(before, id)).value, messages)).toEqual(
      [],
    );
    const forged = messages.map((message) => ({ ...message, fee: 1n }));
    for (const wrong of [[], messages.slice(1), messages.slice(0, 1), messages.toReversed(), forged]) {
      expect(() => reads.verifyIncomingMessages(header, wrong)).toThrow(
        expect.objectContaining({ code: 'INVALID_PROOF', details: { reason: 'MESSAGES_MISMATCH' } }),
      );
    }
  });

  it('prove a round’s transactions and tags', async () => {
    const { net, follow, id } = world();
    const io = reads.runtimeClient(follow(), { id, tree: 'io' });
    const batch = (await reads.getRuntimeBatch(io)).value;
    expect(batch).toEqual([
      { hash: hashOf('c'), index: 0, input: utf8('c'), output: utf8('C') },
      { hash: hashOf('a'), index: 1, input: utf8('a'), output: new Uint8Array(0) },
      { hash: hashOf('b'), index: 2, input: utf8('b'), output: null },
    ]);
    const { value } = await reads.getRuntimeTransactions(io, ['a', 'z', 'c'].map(hashOf));
    expect(value).toEqual([batch[1], null, batch[0]]);
    const tags = async (keys?: string[]) =>
      (await reads.getRuntimeTags(io, { keys })).value.map((tag) => hex(tag.value));
    expect(await tags(['0x01'])).toEqual(['aa']);
    expect(await tags(['0x02', '0x03', '0x0100', '02'])).toEqual(['cc', 'bb']);
    expect(await tags([])).toEqual([]);
    expect((await tags()).sort()).toEqual(['aa', 'bb', 'cc']);
    expect((await reads.getRuntimeBatch(io.at(net.runtimeHead().height - 1n))).value).toEqual([]);
  });

  it('prove that a block holds a transaction, or does not', async () => {
    const { net, follow, receipt } = world();
    const client = follow();
    const { value, head } = await reads.getConsensusTransaction(client, receipt);
    expect(value).toEqual({ index: 0, bytes: new Uint8Array(receipt.transaction) });
    expect(head).toEqual((await client.at(receipt.height - 1n).get('51')).head);
    const next = { ...receipt, height: receipt.height + 1n };
    expect((await reads.getConsensusTransaction(client, next)).value).toBeNull();
    expect(await codeOf(reads.getConsensusTransaction(connect(net), receipt))).toBe('UNSUPPORTED');
  });
});

describe('typed reads from a liar', () => {
  const state = (client: reads.OasisReader, id: Uint8Array) => reads.runtimeClient(client, { id });
  const io = (client: reads.OasisReader, id: Uint8Array) => reads.runtimeClient(client, { id, tree: 'io' });
  const READS: Record<string, (client: reads.OasisReader, w: ReturnType<typeof world>) => Promise<unknown>> =
    {
      getAccount: (client, { alice }) => reads.getAccount(client, alice),
      getDelegations: (client, { alice }) => reads.getDelegations(client, alice),
      getDebondingDelegations: (client, { alice }) => reads.getDebondingDelegations(client, alice),
      getRuntimeHeader: (client, { id }) => reads.getRuntimeHeader(client, id),
      getRuntimeRoots: (client, { id }) => reads.getRuntimeRoots(client, id, 2),
      getIncomingMessages: (client, { id }) => reads.getIncomingMessages(client, id),
      getConsensusTransaction: (client, { receipt }) => reads.getConsensusTransaction(client, receipt),
      getRuntimeAccount: (client, { id, alice }) => reads.getRuntimeAccount(state(client, id), alice),
      getRuntimeBalance: (client, { id, alice }) => reads.getRuntimeBalance(state(client, id), alice),
      getRuntimeTransactions: (client, { id }) => reads.getRuntimeTransactions(io(client, id), [hashOf('c')]),
      getRuntimeBatch: (client, { id }) => reads.getRuntimeBatch(io(client, id)),
      getRuntimeTags: (client, { id }) => reads.getRuntimeTags(io(client, id)),
    };

  it.each(Object.entries(READS))(
    '%s fails alone, and is right beside an honest endpoint',
    async (name, read) => {
      const w = world();
      const { net, follow } = w;
      const truth = await read(follow(), w);
      const lying = /^getRuntime(?!Header|Roots)/.test(name) ? /RuntimeClient/ : /StateSync|GetTransactions/;
      for (const fault of ['wrong-value', 'false-absence', 'omit-key'] as const) {
        const [liar, honest] = [net.endpoint({ fault }), net.endpoint()];
        // It lies only in the last step, so that this read's own check is what refuses it.
        const fetch = (url: string, init: RequestInit) =>
          net.fetch(
            lying.test(url) ? url : url.replace(new URL(liar.url).host, new URL(honest.url).host),
            init,
          );
        expect(await codeOf(read(follow({ endpoints: [liar], fetch }), w))).toMatch(
          /^IN(VALID|COMPLETE)_PROOF$/,
        );
        expect(await read(follow({ endpoints: [liar, honest], fetch }), w)).toEqual(truth);
      }
    },
  );
});

describe('typed reads', () => {
  it('refuse the wrong tree by name, before any request', async () => {
    const { net, id, alice, receipt } = world();
    const client = connect(net);
    const state = reads.runtimeClient(client, { id });
    const io = reads.runtimeClient(client, { id, tree: 'io' });
    const refusals: [() => Promise<unknown>, RegExp][] = [
      [() => reads.getAccount(state, alice), /^getAccount reads consensus state.*runtime’s state/],
      [() => reads.getDelegations(io.at(1), alice), /^getDelegations reads consensus state.*IO tree/],
      [() => reads.getConsensusTransaction(state, receipt), /^getConsensusTransaction reads consensus/],
      [async () => reads.runtimeClient(state, { id }), /^runtimeClient reads consensus/],
      [() => reads.getRuntimeBalance(client, alice), /^getRuntimeBalance reads a runtime’s state.*consensus/],
      [() => reads.getRuntimeAccount(io, alice), /^getRuntimeAccount reads a runtime’s state.*IO tree/],
      [() => reads.getRuntimeBatch(state), /^getRuntimeBatch reads a runtime’s IO tree/],
      [() => reads.getAccount({} as never, alice), /must be a client/],
      [() => reads.getRuntimeBalance(state, alice, 'USD' as never), /options of getRuntimeBalance/],
    ];
    for (const [read, message] of refusals)
      expect(await failure(read())).toMatchObject({
        code: 'INVALID_INPUT',
        message: expect.stringMatching(message),
      });
    expect([client, state, io].map((each) => each.stats().requests)).toEqual([0, 0, 0]);
  });

  it('do not take an unknown runtime for an empty one', async () => {
    const { net, alice } = world();
    const client = connect(net);
    const id = 'ab'.repeat(32);
    for (const read of [
      () => reads.getRuntimeRoots(client, id, 1),
      () => reads.getIncomingMessages(client, id),
      () => reads.getRuntimeBalance(reads.runtimeClient(client, { id }), alice),
    ])
      expect((await failure(read())).message).toMatch(/no runtime with that id/);
  });

  it('hold one head while the chain moves', async () => {
    const { net, alice } = world();
    let asked = 0;
    const trust = { name: 'own', latest: () => (asked++, net.commit()) };
    const { head } = await reads.getDelegations(connect(net, { trust, limits: { refreshMs: 0 } }), alice);
    expect([asked, head.height]).toEqual([1, net.head().height]);
  });

  it('find a runtime’s round when the consensus head that they had is pruned', async () => {
    const { net, id, alice } = world({ keepVersions: 1 });
    const client = connect(net, { trust: following(net), limits: { retries: 0, refreshMs: Infinity } });
    await client.sync();
    net.commit();
    const { height } = net.runtimeHead();
    const { head } = await reads.getRuntimeAccount(reads.runtimeClient(client, { id }).at(height), alice);
    expect(head).toMatchObject({ height, root: net.runtimeHead().root });
  });

  it('age a runtime’s head with consensus, unless it is held, and close it with its client', async () => {
    let time = 1_750_000_000_000;
    const now = () => time;
    const { net, id, alice } = world({ now });
    const client = connect(net, { trust: following(net), now });
    const runtime = reads.runtimeClient(client, { id, endpoints: [net.endpoint().url] });
    const { value } = await reads.getRuntimeBalance(runtime, alice);
    time += 6 * 60_000;
    expect(await codeOf(reads.getRuntimeBalance(runtime, alice))).toBe('STALE_HEAD');
    expect((await reads.getRuntimeBalance(runtime, alice, { allowStale: true })).value).toBe(value);
    const held = reads.runtimeClient(client.at(net.head()), { id });
    expect((await reads.getRuntimeBalance(held, alice)).value).toBe(value);
    net.commit();
    expect((await runtime.sync()).height).toBe(net.runtimeHead().height);
    await client.close();
    expect(await codeOf(reads.getRuntimeBalance(runtime, alice))).toBe('CLOSED');
  });

  it('end trust in a runtime’s head with that in consensus, even with allowStale', async () => {
    let ms = 1_750_000_000_000;
    const now = () => ms;
    const { follow, id, alice } = world({ now });
    const runtime = reads.runtimeClient(follow({ now, limits: { refreshMs: Infinity } }), { id });
    const read = () => reads.getRuntimeAccount(runtime, alice, { allowStale: true });
    await read();
    ms += 43_200_000;
    await read();
    ms += 86_400_000;
    expect(await codeOf(read())).toBe('TRUST_EXPIRED');
  });

  it('read maps with byte and number keys, and refuse a value of another shape', async () => {
    const net = devnet();
    const other = net.address('bob');
    const read = (value: Uint8Array) => {
      net.commit({ state: [[`50${hex(parseAddress(ETHEREUM))}`, value]] });
      return reads.getAccount(connect(net), ETHEREUM);
    };
    const allowances = new Map([[parseAddress(other), Uint8Array.of(1, 0)]]);
    const general = { allowances, hooks: new Map([[1, { module: 'vault' }]]), nonce: 2n ** 64n - 1n };
    expect((await read(encode({ general }))).value).toMatchObject({
      allowances: [{ beneficiary: other, amount: 256n }],
      nonce: general.nonce,
    });
    for (const value of [Uint8Array.of(0xff), encode([]), encode({ general: { balance: 5 } })])
      expect((await failure(read(value))).details.reason).toBe('UNKNOWN_ENCODING');
  });
});
