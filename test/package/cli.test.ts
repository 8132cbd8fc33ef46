// The installed command, as real processes. test/unit/cli covers its flags and messages.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { node, run, startServer } from './support/commands.js';

const app = inject('app');
const BIN = join(app, 'node_modules/.bin/merklight');
const merklight = (args: string[], input?: string) => run(app, BIN, args, input);

test('--help succeeds, and wrong usage exits with 2', async () => {
  expect(await merklight(['--help'])).toEqual({
    code: 0,
    stdout: expect.stringContaining('Usage: merklight'),
    stderr: '',
  });
  expect(await merklight([])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('Wrong usage'),
  });
});

test('checkpoint and get follow a devnet with a liar; the liar alone is 1, and a missing block is 3', async () => {
  const devnet = await startServer(
    app,
    BIN,
    ['devnet', '--system', 'cosmos', '--fault', 'wrong-value', '--json'],
    /.*\n/,
  );
  onTestFinished(async () => void (await devnet.stop()));
  const { endpoints, key, root, height } = JSON.parse(devnet.match);
  const from = (urls: string[]) => ['--system', 'cosmos', ...urls.flatMap((url) => ['--endpoint', url])];

  const agreed = await merklight(['checkpoint', ...from(endpoints)]);
  expect(agreed).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\d+:\w{64,66}\n/) });
  const trust = ['--checkpoint', agreed.stdout.split('\n')[0], '--trust-days', '1'];
  const read = await merklight(['get', key, 'demo/0x02', ...from(endpoints), ...trust, '--json']);
  expect(read.code).toBe(0);
  expect(JSON.parse(read.stdout).entries).toMatchObject([{ value: '0x2a' }, { value: null }]);

  const getAt = (url: string, at: string) =>
    merklight(['get', key, ...from([url]), '--root', root, '--height', at]);
  expect(await getAt(endpoints[0], height)).toMatchObject({ code: 1, stdout: '' });
  expect(await getAt(endpoints[1], '1000000')).toMatchObject({ code: 3, stdout: '' });
  expect(await devnet.stop()).toMatchObject({ code: 0, stderr: '' });
});

test('verify proves a receipt from a file, and exits with 1 under another root', async () => {
  writeFileSync(
    join(app, 'make-receipt.js'),
    `import { createClient, pinned } from 'merklight';
     import { oasisDevnet } from 'merklight/devnet';
     import { oasis } from 'merklight/oasis';
     const net = oasisDevnet({ state: [['0x01', '0x2a']] });
     const system = oasis({ endpoints: [net.endpoint().url], fetch: net.fetch });
     const receipt = await createClient({ system, trust: pinned(net.head()) }).receipt(['0x01', '0x02']);
     console.log(JSON.stringify({ receipt, root: Buffer.from(net.head().root).toString('hex') }));`,
  );
  const { receipt, root } = JSON.parse(await node(app, 'make-receipt.js'));
  writeFileSync(join(app, 'receipt.json'), receipt);

  const proven = await merklight(['verify', 'receipt.json', '--system', 'oasis', '--root', root, '--json']);
  expect(proven.code).toBe(0);
  expect(JSON.parse(proven.stdout).entries).toMatchObject([{ value: '0x2a' }, { value: null }]);
  const piped = await merklight(['verify', '-', '--system', 'oasis', '--root', '11'.repeat(32)], receipt);
  expect(piped).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('INVALID_PROOF') });
});
