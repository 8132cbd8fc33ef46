// Writes the samples of the demo's inspector, from our devnets, reference trees and Go-made fixtures.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { cosmosDevnet, ethereumDevnet, keybaseDevnet, oasisDevnet } from '../../../src/devnet/index.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { parseKey } from '../../../src/saved/keys.js';
import { toJson, toText } from '../../../src/saved/outcome.js';
import { cosmos } from '../../../src/systems/cosmos/index.js';
import { ethereum } from '../../../src/systems/ethereum/index.js';
import { flow } from '../../../src/systems/flow/index.js';
import { keybase } from '../../../src/systems/keybase/index.js';
import { moeingads } from '../../../src/systems/moeingads/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';
import { unitrie } from '../../../src/systems/unitrie/index.js';
import { referenceTree } from '../../reference/iden3.js';
import { buildTrie } from '../../reference/unitrie.js';
import { goTrees } from '../flow/cases.js';
import { replyFor, stores } from '../moeingads/stores.js';

const OUTPUT = 'web-demo/src/views/inspector/samples.json';

const hexOf = (text: string) => toText(utf8(text));
const pretty = (json: unknown) => JSON.stringify(json, null, 2);
const flipLast = (hex: string) => hex.slice(0, -1) + (hex.endsWith('0') ? '1' : '0');
const fixture = (name: string) => JSON.parse(readFileSync(`test/fixtures/receipts/1/${name}.json`, 'utf8'));

async function receiptOf(name: any, system: any, head: any, keys: string[]) {
  const client = createClient({ system, trust: pinned(head), engine: inlineEngine() });
  const text = await client.receipt(keys.map((key) => parseKey(name, key)));
  await client.close();
  return { name: 'Receipt', file: pretty(JSON.parse(text)) };
}

/** The replies of an honest endpoint, and of one that lies about the value. */
async function fromDevnet(name: any, net: any, system: any, keys: string[], show: (reply: Buffer) => string) {
  const { root, height } = net.head();
  async function replyTo(key: string, fault?: string) {
    let reply!: Buffer;
    const fetch = async (url: string, init: RequestInit) => {
      const response = await net.fetch(url, init);
      // After a bad proof, a client may ask what else the endpoint has.
      const body = Buffer.from(await response.clone().arrayBuffer());
      if (!fault || !reply) reply = body;
      return response;
    };
    const client = createClient({
      system: system({ endpoints: [net.endpoint({ fault }).url], fetch }),
      trust: pinned({ root, height }),
      engine: inlineEngine(),
    });
    await client.get(parseKey(name, key)).catch((error) => {
      if (!fault) throw error;
    });
    await client.close();
    return show(reply);
  }
  const [present, absent, other] = keys;
  const honest = system({ endpoints: [net.endpoint().url], fetch: net.fetch });
  const samples = [
    { name: 'Present', key: present, file: await replyTo(present) },
    { name: 'Absent', key: absent, file: await replyTo(absent) },
    { name: 'Forged', key: present, file: await replyTo(present, 'wrong-value') },
    ...(other ? [{ name: 'Incomplete', key: other }] : []),
    await receiptOf(name, honest, { root, height }, [present, absent]),
  ];
  net.close();
  return { root: toText(root), samples };
}

const asJson = (reply: Buffer) => pretty(JSON.parse(reply.toString()));
const PEOPLE = Object.entries({ alice: '1250 TEST', bob: '40 TEST', carol: '7 TEST', dave: '300 TEST' });
const state = PEOPLE.map(([name, amount]) => [utf8(name), utf8(amount)] as const);
const address = (byte: string) => `0x${byte.repeat(20)}`;
const team = (byte: string) => `0x${byte.repeat(15)}24`;

function iden3Samples() {
  const tree = referenceTree([11n, 22n, 37n, 44n, 58n].map((key) => [key, 1000n + key]));
  const file = (key: bigint) => pretty(JSON.parse(toJson(tree.prove(key))));
  const receipt = fixture('iden3');
  return {
    root: String(tree.root),
    samples: [
      { name: 'Present', key: '37', value: '1037', file: file(37n) },
      { name: 'Absent', key: '5', file: file(5n) },
      { name: 'Forged', key: '37', file: file(37n).replace('true', 'false') },
      { name: 'Receipt', root: receipt.unproven.root, parameters: { tree: 'claims' }, file: pretty(receipt) },
    ],
  };
}

async function flowSamples() {
  const { root, registers } = goTrees.find(({ size, pathVersion }: any) => size === 1 && pathVersion === 1);
  const [present, absent] = [true, false].map((has) => registers.find(({ value }: any) => !!value === has));
  const keyOf = ({ owner, key }: any) => `0x${owner}/0x${key}`;
  // The value is the payload's last field, and the count of siblings follows it.
  const forged = `${flipLast(present.proof.slice(0, -2))}00`;
  const fetchProof = ({ key }: any) => registers.find(({ path }: any) => path === toHex(key.path)).proof;
  return {
    root: `0x${root}`,
    samples: [
      { name: 'Present', key: keyOf(present), file: present.proof },
      { name: 'Absent', key: keyOf(absent), file: absent.proof },
      { name: 'Forged', key: keyOf(present), file: forged },
      await receiptOf('flow', flow({ fetchProof }), { root }, [present, absent].map(keyOf)),
    ],
  };
}

async function unitrieSamples() {
  const model = { arity: 16, hashSize: 20, keyLength: 3, valueLength: 7 } as const;
  const values = new Map([
    ['', 'example'],
    ['bob', '40 TEST'],
    ['eve', '75 TEST'],
  ]);
  const trie = buildTrie(
    model,
    [...values].map((pair) => pair.map(utf8)),
  );
  const reply = (key: string, value = values.get(key)) => ({
    proof: toText(trie.prove(utf8(key))),
    value: value && hexOf(value),
  });
  const system = unitrie({ ...model, fetchProof: ({ key }) => reply(Buffer.from(key).toString()) });
  return {
    root: toText(trie.root),
    parameters: Object.fromEntries(Object.entries(model).map(([name, value]) => [name, String(value)])),
    samples: [
      { name: 'Present', key: hexOf('bob'), file: pretty(reply('bob')) },
      { name: 'Absent', key: hexOf('zoe'), file: pretty(reply('zoe')) },
      { name: 'Forged', key: hexOf('bob'), file: pretty(reply('bob', '99 TEST')) },
      await receiptOf('unitrie', system, { root: trie.root }, ['bob', 'zoe'].map(hexOf)),
    ],
  };
}

async function moeingadsSamples() {
  const store = stores.single;
  const { key, value } = store.live.slice(1).find(({ value, entry }) => value && entry.includes(value))!;
  const reply = replyFor(store, key);
  const system = moeingads({ fetchProof: () => reply });
  return {
    root: `0x${store.root}`,
    samples: [
      { name: 'Present', key: `0x${key}`, file: pretty(reply) },
      // One entry also proves that no key lies between it and the next.
      { name: 'Absent', key: `0x${key}00` },
      { name: 'Forged', key: `0x${key}`, file: pretty(reply).replace(value, flipLast(value)) },
      { name: 'Incomplete', key: `0x${store.live[1].key}` },
      await receiptOf('moeingads', system, { root: store.root }, [key]),
    ],
  };
}

const all = {
  oasis: await fromDevnet(
    'oasis',
    oasisDevnet({ state }),
    oasis,
    ['alice', 'erin', 'carol'].map(hexOf),
    String,
  ),
  iden3: iden3Samples(),
  keybase: await fromDevnet(
    'keybase',
    keybaseDevnet({ state: state.map(([, value], i) => [team(`${4 * i}`.padEnd(2, 'a')), value]) }),
    keybase,
    [team('0a'), team('ff')],
    (reply) => reply.toString('base64'),
  ),
  cosmos: await fromDevnet(
    'cosmos',
    cosmosDevnet({ state: { demo: state } }),
    cosmos,
    ['alice', 'erin'].map((name) => `demo/${hexOf(name)}`),
    asJson,
  ),
  ethereum: await fromDevnet(
    'ethereum',
    ethereumDevnet({
      accounts: { [address('11')]: { balance: 10n ** 18n }, [address('22')]: { balance: 5 } },
    }),
    ethereum,
    ['11', '33'].map(address),
    asJson,
  ),
  flow: await flowSamples(),
  unitrie: await unitrieSamples(),
  moeingads: await moeingadsSamples(),
};
const cut = JSON.parse(all.ethereum.samples[0].file!);
cut.result.accountProof.pop();
all.ethereum.samples.splice(3, 0, { name: 'Incomplete', key: address('11'), file: pretty(cut) });
writeFileSync(OUTPUT, await format(pretty(all), { ...(await resolveConfig(OUTPUT)), filepath: OUTPUT }));
