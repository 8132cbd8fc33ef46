import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../../src/cli/serve.js';
import { cosmosDevnet } from '../../../src/devnet/index.js';
import { endpointFlags, run, startDevnet } from './run.js';

const FORTY_TWO = /Proven: \S+ = (0x2a|42)\n$/;

async function served(handler: Parameters<typeof serve>[0]) {
  const server = await serve(handler, 0);
  onTestFinished(() => server.close());
  return server.url;
}

test.each(['oasis', 'iden3', 'keybase', 'cosmos', 'ethereum'])(
  '%s: the example gets past a liar',
  async (system) => {
    const { example, endpoints } = await startDevnet(`${system} --fault wrong-value`);
    const line = example.replace('merklight ', '');
    expect(endpoints[0]).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect((await run(line)).stdout).toMatch(FORTY_TWO);
    const liarAlone = line.replace(` ${endpointFlags(endpoints.slice(1))}`, '');
    expect(await run(liarAlone)).toMatchObject({ code: 1, stdout: '' });
  },
);

test.each(['oasis', 'keybase', 'cosmos', 'ethereum'])(
  '%s: get takes a checkpoint or a quorum',
  async (system) => {
    const { key, endpoints } = await startDevnet(system);
    const where = `--system ${system} ${endpointFlags(endpoints)}`;
    const { stdout } = await run(`checkpoint ${where}`);
    expect(stdout).toContain('Agreement is not consensus');
    const days = /oasis|cosmos/.test(system) ? ' --trust-days 7' : '';
    expect((await run(`get ${key} ${where} --checkpoint ${stdout.split('\n')[0]}${days}`)).stdout).toMatch(
      FORTY_TWO,
    );
    expect((await run(`get ${key} ${where} --quorum 2`)).stdout).toMatch(FORTY_TWO);
  },
);

test('prints no checkpoint when headers differ, though their roots and times agree', async () => {
  const time = Date.now();
  const nets = [3, 4].map((validators) => cosmosDevnet({ validators, now: () => time }));
  expect(nets[0]!.head()).toEqual(nets[1]!.head());
  const urls = await Promise.all(nets.map((net) => served(net.endpoint().handler)));
  expect(await run(`checkpoint --system cosmos ${endpointFlags(urls)}`)).toMatchObject({
    code: 3,
    stdout: '',
  });
});

test('shows neither an API key nor an escape that an endpoint sends back', async () => {
  const url = await served(async (request) => {
    const { id } = await request.json();
    return Response.json({
      jsonrpc: '2.0',
      id,
      error: { code: -32601, message: `\x1b[2J bad key ${request.url}` },
    });
  });
  const { code, stderr } = await run(
    `get a/01 --system cosmos --endpoint ${url}/SECRET --root ${'11'.repeat(32)} --height 1`,
  );
  expect(code).toBe(3);
  expect(stderr).toContain('bad key');
  expect(stderr).not.toContain('SECRET');
  expect(stderr).not.toContain('\x1b');
});

test('refuses wrong usage before it asks any endpoint', async () => {
  let requests = 0;
  const url = await served(async () => new Response(String(++requests)));
  const three = endpointFlags([`${url}/a`, `${url}/b`, `${url}/c`]);
  for (const [line, cause] of [
    ['get 01 --system oasis --quorum 2', 'no default endpoint'],
    [`get 01 --system oasis ${three}`, 'exactly one of'],
    [`get 01 --system oasis ${three} --checkpoint 1:00`, '--trust-days is missing'],
    [`get ${url}/SECRET --system oasis`, 'only after --endpoint'],
    [`checkpoint --system oasis --endpoint ${url}`, 'at least two'],
    [`checkpoint --system oasis ${endpointFlags([url, url])}`, 'listed twice'],
    [`checkpoint --system oasis ${three} --quorum 1`, 'at least 2'],
    ['devnet --system oasis --host x', "Unknown option '--host'"],
    ['devnet --system flow', 'must be one of'],
    ['constructor', 'Start with a command'],
  ]) {
    expect(await run(line!)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(cause!) });
  }
  expect(requests).toBe(0);
});

test.each(['verify', 'get', 'checkpoint', 'devnet'])('%s has its own help', async (name) => {
  expect(await run(`${name} --help`)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Usage: merklight ${name}`),
  });
});

test('prints its version', async () => {
  expect((await run('--version')).stdout).toBe(
    `${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`,
  );
});

test('--chain holds endpoints to a chain, and the JSON has fixed fields', async () => {
  const net = cosmosDevnet({ state: { demo: [['01', '2a']] } });
  const urls = await Promise.all([0, 1].map(() => served(net.endpoint().handler)));
  const where = `--json --system cosmos ${endpointFlags(urls)} --chain`;
  const [text, hash] = [expect.any(String), expect.stringMatching(/^0x[0-9a-f]{64}$/)];
  const agreed = JSON.parse((await run(`checkpoint ${where} ${net.chainId}`)).stdout);
  expect(agreed).toEqual({ system: 'cosmos', checkpoint: text, height: text, hash, quorum: 2 });
  const get = `get demo/01 demo/02 --checkpoint ${agreed.checkpoint} --trust-days 7 ${where}`;
  expect(JSON.parse((await run(`${get} ${net.chainId}`)).stdout)).toEqual({
    system: 'cosmos',
    head: { root: hash, height: text, time: expect.any(Number), trust: 'cometbft' },
    entries: [
      { key: 'demo/01', value: '0x2a' },
      { key: 'demo/02', value: null },
    ],
  });
  for (const line of [`checkpoint ${where} other-1`, `${get} other-1`]) {
    expect(JSON.parse((await run(line)).stdout).error.message).toContain('other-1');
  }
});

test('devnet says so when its --port is taken', async () => {
  const { port } = new URL(await served(async () => new Response()));
  const { code, stderr } = await run(`devnet --system keybase --port ${port}`);
  expect([code, stderr]).toEqual([3, expect.stringContaining('another --port')]);
});

test(
  'the program reads standard input, and closed pipes do not change its exit code',
  { timeout: 120_000 },
  async () => {
    const receipt = readFileSync('test/fixtures/receipts/1/oasis.json', 'utf8');
    const line = `--import tsx src/cli/bin.ts verify - --root ${JSON.parse(receipt).unproven.root} --key`;
    const exits = ['01', '02'].map((key) => {
      const child = spawn(process.execPath, [...line.split(' '), key]);
      child.stdout.destroy();
      child.stderr.destroy();
      child.stdin.end(receipt);
      return once(child, 'exit');
    });
    expect((await Promise.all(exits)).map(([code]) => code)).toEqual([0, 3]);
  },
);
