import { createHash } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { exportSnapshot } from '../../../src/cache/snapshot/index.js';
import * as devnets from '../../../src/devnet/index.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { cosmos } from '../../../src/systems/cosmos/index.js';
import { ethereum } from '../../../src/systems/ethereum/index.js';
import { iden3 } from '../../../src/systems/iden3/index.js';
import { keybase } from '../../../src/systems/keybase/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';
import { entries, keyAt } from '../client/harness.js';

const engine = inlineEngine();
export const TOKEN = `0x${'70'.repeat(20)}`;
const TWIN = `0x${'71'.repeat(20)}`;
const some = (count: number) => Array.from({ length: count }, (_, i) => i);

const chains = {
  oasis: () => ({
    net: devnets.oasisDevnet({ state: entries(300) }),
    system: oasis,
    keys: [...some(8).map(keyAt), 'abcdef'],
    ranges: [{ prefix: '9e' }],
  }),
  cosmos: () => ({
    net: devnets.cosmosDevnet({ balances: { alice: { uatom: 5n }, bob: { uatom: 7n } } }),
    system: cosmos,
    keys: [{ store: 'bank', key: 'abcdef' }],
    ranges: [{ store: 'bank', prefix: '02' }],
  }),
  ethereum() {
    const account = { code: '0x6001', storage: some(20).map((i) => [i, 100 + i] as const) };
    return {
      net: devnets.ethereumDevnet({ accounts: { [TOKEN]: account, [TWIN]: account } }),
      system: ethereum,
      keys: [
        TOKEN,
        `0x${'01'.repeat(20)}`,
        ...some(6).map((slot) => ({ address: slot % 2 ? TOKEN : TWIN, slot })),
      ],
    };
  },
  keybase: () => ({
    net: devnets.keybaseDevnet({ state: some(4).map((i) => [keyAt(i).repeat(4), '01']) }),
    system: keybase,
    keys: some(5).map((i) => keyAt(i).repeat(4)),
  }),
  async iden3() {
    const net = await devnets.iden3Devnet({ claims: some(20).map((i) => [BigInt(i * 37), BigInt(i)]) });
    return {
      net,
      system: (options) => iden3({ ...options, tree: 'claims' }),
      head: { root: net.state() },
      keys: [0n, 37n, 74n, 5n],
    };
  },
};
export const SYSTEMS = Object.keys(chains);

export async function setUp(name: string) {
  const { net, system, keys, ranges = [], head = net.head() } = await chains[name]();
  onTestFinished(() => net.close());
  const endpoints = [net.endpoint().url];
  function open({ fetch = net.fetch, ...rest }: any = {}): any {
    const options = { trust: pinned(head), store: memoryStore(), engine, ...rest };
    const client = createClient({ system: system({ endpoints, fetch }), ...options });
    onTestFinished(() => client.close());
    return client;
  }
  async function readAll(client, options = {}) {
    const found = [(await client.getMany(keys, options)).values];
    for (const range of ranges)
      for await (const entry of client.range({ ...range, ...options })) found.push(entry);
    return found;
  }
  return { net, head, keys, ranges, open, readAll };
}

export const noNetwork = () => Promise.reject(new TypeError('Failed to fetch'));
export const fileOf = async (client) => Buffer.from(await new Response(exportSnapshot(client)).arrayBuffer());

/** The format again, from its description, so that a test can give a forged file a right checksum. */
const PREAMBLE = Buffer.from('merklight snapshot\n\x01');
export function recordsOf(file: Buffer) {
  const records: [number, Buffer][] = [];
  for (let at = PREAMBLE.length; file[at]; at += 5 + file.readUInt32LE(at + 1))
    records.push([file[at], Buffer.from(file.subarray(at + 5, at + 5 + file.readUInt32LE(at + 1)))]);
  return records;
}
export function seal(records: [number, Buffer][]) {
  const frame = ([kind, body]: [number, Buffer]) =>
    Buffer.concat([Uint8Array.of(kind), new Uint8Array(Uint32Array.of(body.length).buffer), body]);
  const start = Buffer.concat([PREAMBLE, ...records.map(frame)]);
  return Buffer.concat([start, frame([0, createHash('sha256').update(start).digest()])]);
}
