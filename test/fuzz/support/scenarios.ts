/** For each devnet, what a wallet does with it. Its traffic is the corpus of both ends of the wire. */
import { cometbft } from '../../../src/cometbft/index.js';
import * as devnets from '../../../src/devnet/index.js';
import { createClient, quorum } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import * as cosmos from '../../../src/systems/cosmos/index.js';
import * as ethereum from '../../../src/systems/ethereum/index.js';
import { checkRevocation } from '../../../src/systems/iden3/index.js';
import { keybase, skipPointers } from '../../../src/systems/keybase/index.js';
import * as oasis from '../../../src/systems/oasis/index.js';
import { engine, now } from './target.js';

export interface Exchange {
  path: string;
  headers: Record<string, string>;
  body: string | undefined;
  reply: { status: number; headers: Headers; body: Uint8Array };
}

const ADDRESS = `0x${'70'.repeat(20)}`;
const TEAM = '01'.repeat(16);
const limits = { retries: 0 };

/** Reads in turn on a new client, and gives the values. */
async function read(system: any, trust: any, ...reads: ((client: any) => Promise<any>)[]) {
  const client = createClient({ system, trust, store: memoryStore(), engine, now, limits });
  try {
    const values = [];
    for (const each of reads) values.push(await each(client).then((proven) => proven.values ?? proven.value));
    return values;
  } finally {
    await client.close();
  }
}

const light = (checkpoint: any) => cometbft({ ...checkpoint, trustingPeriodMs: 1e9 });

const SCENARIOS = {
  oasis() {
    const net = devnets.oasisDevnet({ accounts: true, validators: 1, now });
    const checkpoint = net.checkpoint();
    const { height, hash } = net.transfer({ from: 'alice', to: 'bob', amount: 1 });
    const use = (source: any) =>
      read(
        oasis.oasis(source),
        light(checkpoint),
        (client) => oasis.getDelegations(client, net.address('alice')),
        (client) => client.getMany(['01', 'ff']),
        (client) => oasis.getConsensusTransaction(client, { height, hash }),
      );
    return { net, use };
  },
  cosmos() {
    const net = devnets.cosmosDevnet({ balances: { alice: { uatom: 9n, ustake: 1n } }, validators: 1, now });
    const checkpoint = net.checkpoint();
    const { hash } = net.transfer({ from: 'alice', to: 'bob', amount: 1 });
    const use = (source: any) =>
      read(
        cosmos.cosmos(source),
        light(checkpoint),
        (client) => cosmos.getAllBalances(client, net.address('alice')),
        (client) => cosmos.getTransaction(client, hash),
      );
    return { net, use };
  },
  ethereum() {
    const net = devnets.ethereumDevnet({ accounts: { [ADDRESS]: { code: '0x60', storage: [[3, 1]] } }, now });
    const use = (source: any) =>
      read(
        ethereum.ethereum({ ...source, chainId: 1337 }),
        quorum({ threshold: 1 }),
        (client) => ethereum.getStorage(client, ADDRESS, 3),
        (client) => ethereum.getCode(client, ADDRESS),
      );
    return { net, use };
  },
  keybase() {
    const net = devnets.keybaseDevnet({ state: [[TEAM, '00c0']] });
    const { root, height: seqno } = net.head();
    for (const key of ['02', '03', '84']) net.commit({ state: [[key.repeat(16), '00c0']] });
    const use = (source: any) =>
      read(keybase(source), skipPointers({ root, seqno }), (client) => client.get(TEAM));
    return { net, use };
  },
  async iden3() {
    const net = await devnets.iden3Devnet();
    const issued = [await net.issue({ status: 'issuer' }), await net.issue({ status: 'rhs' })];
    for (const { nonce } of issued) await net.revoke(nonce);
    const use = async ({ fetch }: any) => {
      const revoked = [];
      for (const { credential } of issued) {
        const options = { state: net.state(), store: memoryStore(), fetch, engine, limits };
        revoked.push((await checkRevocation(credential, options)).revoked);
      }
      return revoked;
    };
    return { net, use };
  },
};

export type Scenario = Awaited<ReturnType<typeof record>>;

async function record(open: (typeof SCENARIOS)[keyof typeof SCENARIOS]) {
  const { net, use } = await open();
  const endpoint = net.endpoint();
  const exchanges = new Map<string, Exchange>();
  const run = (fetch: (url: string, init: any) => Promise<Response>) =>
    use({ endpoints: [endpoint.url], fetch });
  const truth = await run(async (url, init) => {
    const response = await net.fetch(url, init);
    const { status, headers } = response;
    const reply = { status, headers, body: new Uint8Array(await response.clone().arrayBuffer()) };
    const path = url.slice(endpoint.url.length);
    exchanges.set(url + init.body, { path, headers: init.headers, body: init.body, reply });
    return response;
  });
  return {
    net,
    endpoint,
    run,
    truth,
    exchanges: new Map([...exchanges].sort(([a], [b]) => (a < b ? -1 : 1))),
  };
}

export const eachScenario = <T>(make: (record: () => Promise<Scenario>, name: string) => T) =>
  Object.fromEntries(Object.entries(SCENARIOS).map(([name, open]) => [name, make(() => record(open), name)]));
