/** The five devnets, moved from one version of the model to the next. */
import * as devnet from '../../src/devnet/index.js';
import { ALL_KEYS, type Head, LAYOUTS, type Layout, type SystemName, TOKEN } from './model.js';
import { addressOf, amountAt, isAccount, isRevokedAt, valueAt } from './model.js';

export interface Chain {
  net: Pick<devnet.OasisDevnet, 'endpoint'>;
  /** What a client needs beside the head. */
  facts?: any;
  head: Head;
  advance(version: number): Head | Promise<Head>;
}

const changedKeys = (from: number, to: number) =>
  ALL_KEYS.filter((i) => amountAt(i, from) !== amountAt(i, to));
const pairs = (layout: Layout, keys: number[], version: number) =>
  keys.map((i) => [layout.key(i), valueAt(layout, i, version)] as [string, string]);
const genesis = (layout: Layout) => pairs(layout, ALL_KEYS, 0).filter(([, value]) => value);
const changes = (layout: Layout, version: number) =>
  pairs(layout, changedKeys(version - 1, version), version);

function cometChain(
  net: devnet.OasisDevnet | devnet.CosmosDevnet,
  history: number,
  stateAt: (v: number) => any,
) {
  for (let i = 0; i < history; i++) net.commit();
  return {
    net,
    facts: net.checkpoint(),
    head: net.head(),
    advance(version: number) {
      if (version % 25 === 0) net.changeValidators();
      return net.commit({ state: stateAt(version) });
    },
  };
}

function accountsOf(keys: number[], version: number) {
  const storage = keys.filter((i) => !isAccount(i)).map((i) => [i, amountAt(i, version) ?? 0n] as const);
  const accounts = keys.filter(isAccount).map((i) => {
    const balance = amountAt(i, version);
    return [addressOf(i), balance === null ? null : { balance }];
  });
  return { accounts: { ...Object.fromEntries(accounts), [TOKEN]: { code: '0x6001', storage } } };
}

/** `history` is the number of empty blocks that a CometBFT chain has before its checkpoint. */
export const CHAINS: Record<SystemName, (history: number) => Chain | Promise<Chain>> = {
  oasis: (history) =>
    cometChain(devnet.oasisDevnet({ state: genesis(LAYOUTS.oasis), validators: 2 }), history, (version) =>
      changes(LAYOUTS.oasis, version),
    ),

  cosmos: (history) =>
    cometChain(
      devnet.cosmosDevnet({ balances: {}, state: { bank: genesis(LAYOUTS.cosmos) }, validators: 2 }),
      history,
      (version) => ({ bank: changes(LAYOUTS.cosmos, version) }),
    ),

  ethereum() {
    const net = devnet.ethereumDevnet({ ...accountsOf(ALL_KEYS, 0), keepVersions: 4 });
    return {
      net,
      head: net.head(),
      advance: (version) =>
        version % 10
          ? net.commit(accountsOf(changedKeys(version - 1, version), version))
          : net.reorg(1, accountsOf(changedKeys(version - 2, version), version)),
    };
  },

  keybase() {
    const net = devnet.keybaseDevnet({ state: genesis(LAYOUTS.keybase) });
    return {
      net,
      head: net.head(),
      advance: (version) => net.commit({ state: changes(LAYOUTS.keybase, version) }),
    };
  },

  async iden3() {
    const net = await devnet.iden3Devnet();
    const credentials = [];
    for (const [i, nonce] of [2, 3, 5, 51, 151, 301, 1001, 1003].entries())
      credentials.push(await net.issue({ nonce, status: i % 2 ? 'rhs' : 'issuer' }));
    for (const nonce of ALL_KEYS) if (isRevokedAt(nonce, 0)) await net.revoke(nonce);
    return {
      net,
      facts: credentials,
      head: { root: net.state(), height: 1n },
      advance: async (version) => ({ root: await net.revoke(2 * version - 1), height: BigInt(version + 1) }),
    };
  },
};
