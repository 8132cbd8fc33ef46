/** For each system: its client, its reads, and what the model says that they give. */
import { cometbft } from '../../src/cometbft/index.js';
import { type Engine, createClient, quorum } from '../../src/index.js';
import { memoryStore } from '../../src/store/index.js';
import * as cosmos from '../../src/systems/cosmos/index.js';
import * as ethereum from '../../src/systems/ethereum/index.js';
import * as iden3 from '../../src/systems/iden3/index.js';
import * as keybase from '../../src/systems/keybase/index.js';
import * as oasis from '../../src/systems/oasis/index.js';
import { type Head, LAYOUTS, type Layout, type SystemName, TOKEN, type Timeline } from './model.js';
import { addressOf, amountAt, denomOf, hex, isAccount, isRevokedAt, ownerOf, valueAt } from './model.js';
import type { Wire } from './wire.js';

/** The caches are small, so that they are soon full and keep evicting. */
export const LIMITS = {
  requestTimeoutMs: 2000,
  deadlineMs: 8000,
  retries: 1,
  maxResponseBytes: 256 << 10,
  maxMemoryBytes: 192 << 10,
  maxStoreBytes: 128 << 10,
  refreshMs: 6000,
  maxHeadAgeMs: 40_000,
};

export interface Answer {
  head: Head;
  value: unknown;
  expected(version: number): unknown;
}

export interface Subject {
  client: any;
  key(i: number): unknown;
  /** A value of `get`, in the form that `expected` gives. */
  plain(value: any): unknown;
  expected(i: number, version: number): unknown;
  typed?(i: number, options: object): Promise<Answer>;
  range?: { layout: Layout; options?: object };
}

export interface Setting {
  wire: Wire;
  timeline: Timeline;
  facts: any;
  engine: Engine;
}

function open({ wire, engine }: Setting, system: (options: any) => any, trust: any) {
  const endpoints = { endpoints: wire.urls, fetch: wire.fetch };
  return createClient({
    system: system(endpoints),
    trust,
    engine,
    store: memoryStore(),
    limits: LIMITS,
  }) as any;
}

const signedBlocks = ({ facts }: Setting) => cometbft({ ...facts, trustingPeriodMs: 14 * 86_400_000 });

const inBytes = (layout: Layout) => ({
  key: layout.key,
  plain: (value: Uint8Array | null) => value && hex(value),
  expected: (i: number, version: number) => valueAt(layout, i, version),
});

const balanceOf = (i: number) => (version: number) => amountAt(i, version) ?? 0n;

export const SUBJECTS: Record<SystemName, (setting: Setting) => Subject> = {
  oasis(setting) {
    const client = open(setting, oasis.oasis, signedBlocks(setting));
    return {
      client,
      ...inBytes(LAYOUTS.oasis),
      range: { layout: LAYOUTS.oasis },
      async typed(i, options) {
        const address = Buffer.from(LAYOUTS.oasis.key(i).slice(2), 'hex');
        const { head, value } = await oasis.getAccount(client, address, options);
        return { head, value: value.balance, expected: balanceOf(i) };
      },
    };
  },

  cosmos(setting) {
    const client = open(setting, cosmos.cosmos, signedBlocks(setting));
    const coinsOf = (i: number) => (version: number) =>
      [0, 1, 2, 3]
        .map((coin) => ({ denom: denomOf(coin), amount: amountAt((i & ~3) + coin, version) }))
        .filter(({ amount }) => amount);
    return {
      client,
      ...inBytes(LAYOUTS.cosmos),
      key: (i) => ({ store: 'bank', key: LAYOUTS.cosmos.key(i) }),
      range: { layout: LAYOUTS.cosmos, options: { store: 'bank' } },
      async typed(i, options) {
        const owner = Buffer.from(ownerOf(i), 'hex');
        return i % 4
          ? { ...(await cosmos.getBalance(client, owner, denomOf(i), options)), expected: balanceOf(i) }
          : { ...(await cosmos.getAllBalances(client, owner, options)), expected: coinsOf(i) };
      },
    };
  },

  ethereum(setting) {
    const client = open(setting, ethereum.ethereum, quorum({ threshold: 2 }));
    return {
      client,
      key: (i) => (isAccount(i) ? addressOf(i) : { address: TOKEN, slot: i }),
      plain: (value) => value?.balance ?? value,
      expected: (i, version) => amountAt(i, version) ?? (isAccount(i) ? null : 0n),
      async typed(i, options) {
        if (i % 8 === 1)
          return {
            ...(await ethereum.getCode(client, TOKEN, options)),
            expected: () => Uint8Array.of(0x60, 1),
          };
        const read = isAccount(i)
          ? ethereum.getBalance(client, addressOf(i), options)
          : ethereum.getStorage(client, TOKEN, i, options);
        return { ...(await read), expected: balanceOf(i) };
      },
    };
  },

  keybase(setting) {
    const { root, height: seqno } = setting.timeline.newest;
    const trust = keybase.skipPointers({ seqno, root: root as Uint8Array });
    return { client: open(setting, keybase.keybase, trust), ...inBytes(LAYOUTS.keybase) };
  },

  iden3(setting) {
    const { wire, timeline, engine, facts: credentials } = setting;
    const trust = { name: 'the issuer’s state', latest: () => timeline.newest };
    const shared = { engine, fetch: wire.fetch, store: memoryStore(), limits: LIMITS };
    return {
      client: open(setting, (options) => iden3.iden3({ ...options, tree: 'revocations' }), trust),
      key: (i) => i,
      plain: (value) => value,
      expected: (i, version) => (isRevokedAt(i, version) ? 0n : null),
      async typed(i, { signal }: any) {
        const [{ credential, nonce }, head] = [credentials[i % credentials.length], timeline.newest];
        const { revoked } = await iden3.checkRevocation(credential, { ...shared, state: head.root, signal });
        return { head, value: revoked, expected: (version) => isRevokedAt(Number(nonce), version) };
      },
    };
  },
};
