import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { decode } from 'cborg';
import { expect, test } from 'vitest';
import { cosmosDevnet, ethereumDevnet, keybaseDevnet, oasisDevnet } from '../../../src/devnet/index.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { decodeBytes } from '../../../src/saved/text.js';
import { cosmos } from '../../../src/systems/cosmos/index.js';
import { ethereum } from '../../../src/systems/ethereum/index.js';
import { keybase } from '../../../src/systems/keybase/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';
import { hasVectors } from '../../support/vectors.js';
import { vectorCases } from '../unitrie/cases.js';
import { run } from './run.js';

const ADDRESS = `0x${'01'.repeat(20)}`;
const OTHER_ROOT = `0x${'11'.repeat(32)}`;
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
const fixture = (name: string) => JSON.parse(readFileSync(`test/fixtures/${name}.json`, 'utf8'));
const wrapped = (text: string) => text.replace(/.{1,60}/g, '$&\r\n');
const state = [['01', '2a']] as const;
const config = { keyLength: 1 };

const savedForms = (text: string) => [
  text,
  `\ufeff${text.replace(/\r?\n/g, '\r\n')}\r\n`,
  Buffer.from(`\ufeff${text}`, 'utf16le'),
  Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  Buffer.from(text, 'utf16le'),
];
const byteForms = (bytes: Uint8Array) => [
  bytes,
  ...savedForms(wrapped(`0x${hex(bytes).toUpperCase()}`)),
  ...savedForms(wrapped(Buffer.from(bytes).toString('base64'))),
];

/** What an endpoint sent for one read, and the receipt of that read. */
async function record(net: any, system: any, key: unknown, options = {}) {
  const replies: Buffer[] = [];
  const fetch = async (url: string, init: RequestInit) => {
    const response = await net.fetch(url, init);
    replies.push(Buffer.from(await response.clone().arrayBuffer()));
    return response;
  };
  const client = createClient({
    system: system({ ...options, endpoints: [net.endpoint().url], fetch }),
    trust: pinned({ root: net.head().root, height: net.head().height }),
    engine: inlineEngine(),
  });
  await client.get(key);
  const reply = replies.at(-1)!;
  const receipt = await client.receipt([key]);
  await client.close();
  return { root: hex(net.head().root), reply, receipt };
}

async function expectProven(flags: string, root: string, files: (string | Uint8Array)[], value: unknown) {
  for (const file of files) {
    const { code, stdout } = await run(`verify - --json ${flags} --root ${root}`, file);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { entries: [{ value }] }]);
  }
  expect(await run(`verify - ${flags} --root ${OTHER_ROOT}`, files[0])).toMatchObject({
    code: 1,
    stdout: '',
  });
}

test('oasis: a gRPC-web reply, bare CBOR, JSON and a receipt', async () => {
  const { root, reply, receipt } = await record(oasisDevnet({ state }), oasis, '01');
  const frame = Buffer.from(reply.toString(), 'base64');
  const cbor = frame.subarray(5, 5 + frame.readUInt32BE(1));
  const json = JSON.stringify(decode(new Uint8Array(cbor)), (_, field) =>
    field instanceof Uint8Array ? Buffer.from(field).toString('base64') : field,
  );
  const flags = '--system oasis --key 01';
  await expectProven(flags, root, [reply, json, ...byteForms(frame), ...byteForms(cbor)], '0x2a');
  await expectProven('--system oasis', root, [...savedForms(receipt), JSON.stringify(receipt)], '0x2a');
  expect((await run(`verify - --root ${root}`, receipt)).stdout).toBe(
    'System: oasis (assumed from the file)\nProven: 0x01 = 0x2a\n',
  );
  expect((await run(`verify - --root ${root} --system flow`, receipt)).code).toBe(1);
  expect((await run(`verify - --root ${root} ${flags}`, frame.subarray(0, 20))).stderr).toContain(
    'cut short',
  );
});

test('a blank key is not taken for the empty one', async () => {
  const { root, reply } = await record(oasisDevnet({ state }), oasis, '01');
  await expectProven('--system oasis --key 0x', root, [reply], null);
  for (const line of ['verify - --key=', 'get 01 \t']) {
    const result = await run(`${line} --system oasis --root ${root}`, reply);
    expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining('blank') });
  }
});

test('cosmos: an abci_query reply and a receipt', async () => {
  const net = cosmosDevnet({ state: { demo: state } });
  const { root, reply, receipt } = await record(net, cosmos, { store: 'demo', key: '01' });
  await expectProven('--system cosmos --key demo/01', root, savedForms(reply.toString()), '0x2a');
  await expectProven('--system cosmos', root, [receipt], '0x2a');
});

test('ethereum: a slot, an account, and one on which the proof is silent', async () => {
  const net = ethereumDevnet({ accounts: { [ADDRESS]: { balance: 7, storage: [[0, 42]] } } });
  const { root, reply, receipt } = await record(net, ethereum, { address: ADDRESS, slot: 0 });
  await expectProven(`--system ethereum --key ${ADDRESS}/0`, root, savedForms(reply.toString()), '42');
  await expectProven(`--system ethereum --key ${ADDRESS}`, root, [reply], { balance: '7' });
  await expectProven('--system ethereum', root, [receipt], '42');
  const cut = await run(`verify - --system ethereum --key ${ADDRESS} --root ${root}`, '{"accountProof":[]}');
  expect(cut).toMatchObject({ code: 3, stdout: '' });
});

test('keybase: parameters reach a proof and a receipt', async () => {
  const { root, reply, receipt } = await record(keybaseDevnet({ state, config }), keybase, '01', { config });
  await expectProven('--system keybase --param keyLength=1 --key 01', root, byteForms(reply), '0x2a');
  await expectProven('--system keybase --param keyLength=1', root, [receipt], '0x2a');
});

test('iden3: a presence and an absence', async () => {
  const tree = fixture('iden3/go-trees').find(({ proofs }) => proofs.some(({ value }) => value));
  for (const present of [true, false]) {
    const { key, value, json, binary } = tree.proofs.find((proof) => !!proof.value === present);
    const files = [JSON.stringify(json), ...byteForms(Buffer.from(binary, 'hex'))];
    await expectProven(
      `--system iden3 --key ${key}${present ? ` --value ${value}` : ''}`,
      tree.root,
      files,
      value,
    );
  }
});

test('flow: by register and by path', async () => {
  const tree = fixture('flow/go-trees').find(({ size }) => size);
  const { owner, key, path, value, proof } = tree.registers.find(({ value }) => value);
  for (const place of [`${owner}/${key}`, path]) {
    const flags = `--system flow --param pathVersion=${tree.pathVersion} --key ${place}`;
    await expectProven(flags, tree.root, byteForms(Buffer.from(proof, 'hex')), `0x${value}`);
  }
});

test('moeingads: an entry with its shard roots', async () => {
  const { root, shardRoots, live } = fixture('moeingads/go-stores').sharded;
  const { key, value, entry, proof } = live.find(({ value }) => value);
  await expectProven(
    `--system moeingads --key ${key}`,
    root,
    [JSON.stringify({ entry, proof, shardRoots })],
    `0x${value}`,
  );
});

test.skipIf(!hasVectors)('unitrie: the value from a flag or from the file', async () => {
  const { claim } = vectorCases().find(
    ({ claim, outcome }) => claim.hashSize === 32 && claim.keyLength && outcome,
  );
  const { root, key, value, proof } = claim;
  const parameters = ['arity', 'hashSize', 'keyLength', 'valueLength'].map(
    (name) => `--param ${name}=${claim[name]}`,
  );
  const flags = `--system unitrie --key ${key} ${parameters.join(' ')}`;
  await expectProven(`${flags} --value ${value}`, root, byteForms(Buffer.from(proof, 'hex')), `0x${value}`);
  await expectProven(flags, root, [JSON.stringify({ proof, value })], `0x${value}`);
});

test.each([
  ['', 2, 'empty'],
  ['abc', 2, 'odd number'],
  ['{"proof":', 2, 'not valid JSON'],
  ['```json\n{}\n```', 2, 'Markdown fence'],
  [`${'12'.repeat(20)}O${'3'.repeat(23)}`, 2, 'stray "O" after 40 digits'],
  ['“0x1234”', 2, 'not hex or whole base64'],
  ['{“proof”: 1}', 2, 'curly quotes'],
  ['\x1b[1;39m{', 2, 'colour codes'],
  [gzipSync('{}'), 2, 'compressed'],
  ['{"error":{"message":{"toString":0}}}', 3, "endpoint's error"],
  ['{"system":"oasis","unproven":{}}', 2, 'lacks "format"'],
  ['<html>', 2, 'HTML'],
  ['HTTP/1.1 200 OK', 2, 'HTTP headers'],
  ['{"jsonrpc":"2.0","method":"m"}', 2, 'request'],
  ['[{"jsonrpc":"2.0"},{}]', 2, 'batch of 2'],
  ['{"error":{"message":"no\\u001b[2J\\nway https://a.example/SECRET"}}', 3, '"no [2J way https://…"'],
])('names what is wrong with %j', async (file, code, cause) => {
  const result = await run(`verify - --system oasis --key 01 --root ${OTHER_ROOT}`, file);
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(cause) });
});

test.each([
  ['no-such-file', 'no such file'],
  ['package.json --system flow --key 01 --param guards=00/ff', 'pathVersion'],
  ['package.json', 'not a receipt'],
  ['- --root 00', 'more than once'],
  ['package.json --system oasis --key 01 --value 02', 'Leave out --value'],
  ['package.json --system flow --key 01 --param root=00', 'pathVersion'],
  ['package.json --system cosmos --key 01 --param spec', 'NAME=VALUE'],
  ['-h', 'Nothing was done'],
  ['package.json --key --help', 'ambiguous'],
])('refuses verify %s', async (flags, cause) => {
  const result = await run(`verify ${flags} --root ${OTHER_ROOT}`);
  expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(cause) });
});

test('base64 may start with 0x, or be nearly all zeros', () => {
  for (const text of [`0x${'Zm9v'.repeat(10)}Y=`, `AQ${'A'.repeat(41)}=`]) {
    expect(decodeBytes(text, 'root')).toEqual(new Uint8Array(Buffer.from(text, 'base64')));
  }
});

test('JSON of millions of values is refused before it is parsed', async () => {
  const { code, stderr } = await run(`verify - --root ${OTHER_ROOT}`, '['.repeat(2 ** 21));
  expect([code, stderr]).toEqual([3, expect.stringContaining('too many JSON values')]);
});

test('nothing in a file or an argument reaches the terminal as a control', async () => {
  const hostile = '\x1b]0;x\x07\x9b2J\u202e';
  const receipt = (fields: object) => JSON.stringify({ ...fixture('receipts/1/cosmos'), ...fields });
  const { root } = fixture('receipts/1/cosmos').unproven;
  for (const [flags, file] of [
    ['-', receipt({ system: hostile })],
    ['-', receipt({ version: hostile })],
    ['-', receipt({ entries: [{ key: { store: hostile, key: '01' }, proof: [] }] })],
    [hostile, ''],
    [`- --${hostile}`, ''],
    // This one is proven, and its key is printed as it was typed.
    ['- --key bank/\u2028\vff', receipt({})],
  ]) {
    for (const json of ['', ' --json']) {
      const { stdout, stderr } = await run(`verify ${flags} --root ${root}${json}`, file);
      expect(stdout + stderr).toMatch(/^([^\p{C}\p{Zl}]+\n)+$/u);
    }
  }
});
