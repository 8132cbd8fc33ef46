/** For each system: a client's options, what a checker knows, and a present and an absent key. */
import { toHex } from '../../../src/common/bytes.js';
import * as devnets from '../../../src/devnet/index.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { cosmos } from '../../../src/systems/cosmos/index.js';
import { ethereum } from '../../../src/systems/ethereum/index.js';
import { flow } from '../../../src/systems/flow/index.js';
import { iden3 } from '../../../src/systems/iden3/index.js';
import { keybase } from '../../../src/systems/keybase/index.js';
import { moeingads } from '../../../src/systems/moeingads/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';
import { unitrie } from '../../../src/systems/unitrie/index.js';
import { goTrees } from '../flow/cases.js';
import { replyFor, stores } from '../moeingads/stores.js';
import { TEAM, TOKEN } from '../stored/clients.js';

export const engine = inlineEngine();

function over(net: any, system: any, options: object = {}, head = net.head()) {
  return { net, head, system: system({ endpoints: [net.endpoint()], fetch: net.fetch, ...options }) };
}

const CASES: Record<string, () => any> = {
  oasis: () => ({
    ...over(
      devnets.oasisDevnet({
        state: [
          ['01', 'aa'],
          ['0203', 'bb'],
        ],
      }),
      oasis,
    ),
    keys: ['01', '04'],
  }),
  cosmos() {
    const net = devnets.cosmosDevnet({ balances: { alice: { uatom: 1000n } } });
    net.commit({});
    return {
      ...over(net, cosmos),
      async findKeys(client: any) {
        for await (const { key } of client.range({ store: 'bank' }))
          return [
            { store: 'bank', key },
            { store: 'bank', key: 'ff' },
          ];
      },
    };
  },
  ethereum: () => ({
    ...over(
      devnets.ethereumDevnet({ accounts: { [TOKEN]: { balance: 100n, storage: [[3, 103]] } } }),
      ethereum,
    ),
    keys: [
      TOKEN,
      '11'.repeat(20),
      { address: TOKEN, slot: 3 },
      { address: TOKEN, slot: 4 },
      { address: '11'.repeat(20), slot: 3 },
    ],
  }),
  keybase() {
    const net = devnets.keybaseDevnet();
    net.commit({ state: [[TEAM, '00c0']] });
    return { ...over(net, keybase), keys: [TEAM, 'ff'.repeat(16)] };
  },
  async iden3() {
    const net = await devnets.iden3Devnet({
      claims: [
        [37n, 1n],
        [74n, 2n],
      ],
    });
    const parameters = { tree: 'claims' };
    return { ...over(net, iden3, parameters, { root: net.state() }), parameters, keys: [37n, 5n] };
  },
  flow() {
    const { root, registers } = goTrees.find(({ size, pathVersion }) => size === 1 && pathVersion === 1);
    const picked = [registers.find(({ value }: any) => value), registers.find(({ value }: any) => !value)];
    const fetchProof = ({ key }: any) => picked.find(({ path }) => path === toHex(key.path)).proof;
    return {
      head: { root },
      system: flow({ fetchProof }),
      keys: picked.map(({ owner, key }) => ({ owner, key })),
    };
  },
  unitrie() {
    const parameters = { arity: 16, hashSize: 20, keyLength: 1 } as const;
    const fetchProof = ({ key }: any) =>
      key[0] === 0x61
        ? { proof: '0f14020000610200000006000103c269640200011010000102c12a', value: '2a' }
        : { proof: '0f14020000620200000006000103c269640200011011000102c12a' };
    const head = { root: 'eea6b61ce0b8efba04c3a2ca65f566b34017d350' };
    return { head, parameters, system: unitrie({ ...parameters, fetchProof }), keys: ['61', '62'] };
  },
  moeingads: () => ({
    head: { root: stores.sharded.root },
    system: moeingads({ fetchProof: ({ key }) => replyFor(stores.sharded, toHex(key)) }),
    keys: ['1fbfb44ed4bce964', '037c4d7bbb0407d1'],
  }),
};

export const SYSTEMS = Object.keys(CASES);

export async function openCase(name: string) {
  const { net, head, system, parameters, keys, findKeys } = await CASES[name]();
  const client: any = createClient({ system, trust: pinned(head), engine });
  return {
    client,
    keys: keys ?? (await findKeys(client)),
    claim: { system: name, root: head.root, ...parameters },
    parseKey: system.parseKey,
    close: () => client.close().then(() => net?.close()),
  };
}
