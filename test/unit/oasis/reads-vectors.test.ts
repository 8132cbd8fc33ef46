import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { serveGrpc } from '../../../src/devnet/grpc-web.js';
import { pinned } from '../../../src/index.js';
import * as reads from '../../../src/systems/oasis/index.js';
import { seed } from '../../support/seed.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { codeOf, connect, devnet, failure, hex } from '../client/harness.js';

const bytes = (text: string) => new Uint8Array(Buffer.from(text.replace(/^0x/, ''), 'hex'));
const amount = (text = '0x') => BigInt(`0x0${text.slice(2)}`);
const OWNER = '00'.padEnd(42, '1');
const ESCROW = '00'.padEnd(42, '2');
const ID = '80'.padEnd(64, '3');
const ID_HASH = hex(sha512_256(bytes(ID)));
const holding = (...state: [string, string][]) => connect(devnet({ state }));

function stored(type: string) {
  const cases = vector('oasis/state-values.json').cases.filter(
    (each: { type: string }) => each.type === type,
  );
  expect(cases.length).toBeGreaterThan(1);
  return cases;
}

describe.skipIf(!hasVectors)('typed reads of upstream values', () => {
  it('decodes accounts', async () => {
    for (const { cbor, decoded } of stored('account')) {
      const { general, escrow } = decoded;
      expect((await reads.getAccount(holding([`50${OWNER}`, cbor]), OWNER)).value).toMatchObject({
        balance: amount(general?.balance),
        nonce: BigInt(general?.nonce ?? 0),
        escrow: {
          active: {
            balance: amount(escrow?.active.balance),
            totalShares: amount(escrow?.active.total_shares),
          },
        },
      });
    }
  });

  it('decodes delegations, priced by the right pool', async () => {
    // 11 active shares are worth 1,100, and the debonding pool is empty.
    const pool: [string, string] = [`50${ESCROW}`, stored('account')[2].cbor];
    const to = reads.oasisAddress(ESCROW);
    for (const { cbor, decoded } of stored('delegation')) {
      const shares = amount(decoded.shares);
      const { value } = await reads.getDelegations(holding(pool, [`5a${OWNER}${ESCROW}`, cbor]), OWNER);
      expect(value).toEqual([{ to, shares, amount: shares * 100n }]);
    }
    for (const { cbor, decoded } of stored('debonding_delegation')) {
      const key = `54${OWNER}${ESCROW}${decoded.debond_end.toString(16).padStart(16, '0')}`;
      expect((await reads.getDebondingDelegations(holding(pool, [key, cbor]), OWNER)).value).toEqual([
        { to, shares: amount(decoded.shares), amount: 0n, endEpoch: BigInt(decoded.debond_end) },
      ]);
    }
  });

  it('decodes past roots', async () => {
    for (const { cbor, decoded } of stored('round_roots')) {
      const { value } = await reads.getRuntimeRoots(holding([`2a${ID_HASH}0000000000000102`, cbor]), ID, 258);
      expect(value).toEqual({ round: 258n, stateRoot: bytes(decoded[0]), ioRoot: bytes(decoded[1]) });
    }
  });

  it('decodes and hashes runtime headers', async () => {
    for (const { header, cbor, hash } of vector('oasis/runtime-header-hashes.json').cases) {
      const client = holding([
        `20${ID_HASH}`,
        `a1${hex(encode('last_block'))}a1${hex(encode('header'))}${cbor}`,
      ]);
      expect((await reads.getRuntimeHeader(client, ID)).value).toMatchObject({
        hash: bytes(hash),
        version: header.version,
        round: BigInt(header.round),
        time: header.timestamp * 1000,
        type: header.header_type,
        previousHash: bytes(header.previous_hash),
        stateRoot: bytes(header.state_root),
      });
      // With no past roots kept, the latest round still has its own, and the one before it has none.
      expect(hex((await reads.getRuntimeRoots(client, ID, header.round)).value.ioRoot)).toBe(header.io_root);
      if (header.round)
        expect(await codeOf(reads.getRuntimeRoots(client, ID, header.round - 1))).toBe('PRUNED');
    }
  });

  it('reads the transaction tree under its upstream root', async () => {
    const { root, entries } = vector('oasis/mkvs-roots.json').cases.find(({ name }: { name: string }) =>
      name.startsWith('runtime IO tree'),
    );
    const net = devnet();
    net.commit({ runtimeIo: entries });
    const trust = pinned({ root, height: net.runtimeHead().height });
    const io = connect(net, { runtime: { id: net.runtimeId, tree: 'io' }, trust });
    const batch = (await reads.getRuntimeBatch(io)).value;
    expect(batch.map(({ index }) => index)).toEqual([...Array(21).keys()]);
    for (const { hash, input, output } of batch) {
      expect(hash).toEqual(sha512_256(input));
      expect(Buffer.from(output!).toString()).toBe('and this comes out');
    }
    const { value } = await reads.getRuntimeTransactions(io, [batch[20]!.hash, ID, batch[0]!.hash]);
    expect(value).toEqual([batch[20], null, batch[0]]);
    expect((await reads.getRuntimeTags(io)).value).toHaveLength(41);
    expect((await reads.getRuntimeTags(io, { keys: [Buffer.from('tagA')] })).value).toHaveLength(20);
  });
});

describe.skipIf(!hasVectors)('the transactions of a mainnet block', () => {
  const height = 25_300_000n;
  const mainnet = (): Uint8Array[] =>
    vector('oasis/txs_25300000.json').map((text: string) => new Uint8Array(Buffer.from(text, 'base64')));

  function find(transaction: Uint8Array, transactions: unknown) {
    const [block] = vector('oasis/mainnet-expected.json').light_blocks;
    const header = { dataHash: bytes(block.data_hash), appHash: bytes(block.app_hash), time: 0n };
    const trust = { ...pinned({ root: block.app_hash, height }), header: async () => header };
    const fetch = (url: string, init: RequestInit) =>
      serveGrpc(new Request(url, init), () => encode({ transactions, proofs: [] }));
    const client = connect(devnet(), { trust, fetch });
    return reads.getConsensusTransaction(client, { height, hash: sha512_256(transaction) });
  }

  it('are found at their places, and no other is', async () => {
    const all = mainnet();
    for (const index of [0, 13, 26])
      expect((await find(all[index]!, all)).value).toEqual({ index, bytes: all[index] });
    expect((await find(Uint8Array.of(1), all)).value).toBeNull();
  });

  it.each<[string, (all: Uint8Array[]) => unknown, string]>([
    ['one left out', (all) => all.slice(1), 'ROOT_MISMATCH'],
    ['none', () => null, 'ROOT_MISMATCH'],
    ['the last repeated', (all) => [...all, all.at(-1)], 'ROOT_MISMATCH'],
    ['another order', (all) => all.toReversed(), 'ROOT_MISMATCH'],
    ['text among them', (all) => [...all, 'text'], 'MALFORMED'],
    ['too many', () => Array(70_000).fill(new Uint8Array(0)), 'TOO_MANY_ENTRIES'],
  ])('are refused with %s', async (_, change, reason) => {
    const all = mainnet();
    expect((await failure(find(all[0]!, change(all)))).details.reason).toBe(reason);
  });

  it('are refused with any bit flipped', async () => {
    const flips = fc.asyncProperty(fc.nat(26), fc.nat(), fc.nat(7), async (index, at, bit) => {
      const all = mainnet();
      const forged = all[index]!;
      forged[at % forged.length]! ^= 1 << bit;
      expect(await codeOf(find(forged, all))).toBe('INVALID_PROOF');
    });
    await fc.assert(flips, { seed, numRuns: 20 });
  });
});
