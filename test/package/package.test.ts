// The tarball, as a user gets it. Each file in ./reads is an app that reads a present key, whose value is
// 42, and an absent one. It closes nothing.
import { exec, execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findBrowsers } from '../../scripts/lib/browsers.js';
import { launch } from '../browser/support/drivers.js';
import { serveSite, STRICT_CSP } from '../browser/support/site.js';

const EXPECTED = { present: 42, absent: null };
const TSC = join(process.cwd(), 'node_modules/typescript/bin/tsc');
const reads = readdirSync('test/package/reads');
const [browser] = findBrowsers();
const app = mkdtempSync(join(tmpdir(), 'merklight-app-'));
const installed = join(app, 'node_modules/merklight');

const shell = (command: string, cwd = '.') => promisify(exec)(command, { cwd });
const write = (name: string, text: string) => writeFileSync(join(app, name), text);
const node = (...args: string[]) =>
  promisify(execFile)(process.execPath, args, { cwd: app, timeout: 60_000 });

beforeAll(async () => {
  await shell(`npm pack --pack-destination "${app}"`);
  const [tarball] = readdirSync(app);
  write('package.json', JSON.stringify({ private: true, type: 'module' }));
  await shell(`npm install --prefer-offline --no-audit --no-fund ./${tarball}`, app);
  cpSync('test/package/reads', join(app, 'reads'), { recursive: true });
});

afterAll(() => rmSync(app, { recursive: true, force: true }));

test('the tarball holds every file that its exports name, and no source or tests', () => {
  const { exports } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const files = Object.values<any>(exports).flatMap((to) =>
    typeof to === 'string' ? to : Object.values<string>(to),
  );
  expect(files.filter((file) => !existsSync(join(installed, file)))).toEqual([]);
  expect(
    readdirSync(installed).filter((name) => !/^(dist|package\.json|README\.md|LICENSE)$/.test(name)),
  ).toEqual([]);
});

test("its types compile in a strict app that lacks Node's", async () => {
  const { exports } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const entries = Object.keys(exports).filter((path) => !path.endsWith('.json'));
  write(
    'types.ts',
    entries.map((path, i) => `export * as entry${i} from 'merklight${path.slice(1)}';`).join('\n'),
  );
  const compilerOptions = { strict: true, noEmit: true, module: 'NodeNext', target: 'ES2022', types: [] };
  write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['types.ts'] }));
  const outcome = await node(TSC).catch((error) => error);
  expect({ output: outcome.stdout, code: outcome.code }).toEqual({ output: '', code: undefined });
});

test('the examples in the docs compile and run', async () => {
  // The one example in testing.md is a browser spec, not a program.
  const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];
  const files = pages
    .filter((page) => page !== 'docs/testing.md')
    .flatMap((page) =>
      Array.from(readFileSync(page, 'utf8').matchAll(/^```ts\n(.*?)^```/gms), ([, source], i) => {
        const name = `example-${basename(page, '.md')}-${i + 1}`;
        write(`${name}.ts`, source);
        return name;
      }),
    );
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    module: 'NodeNext',
    target: 'ES2022',
    types: [],
  };
  write('examples.json', JSON.stringify({ compilerOptions, files: files.map((name) => `${name}.ts`) }));
  const outcome = await node(TSC, '-p', 'examples.json').catch((error) => error);
  expect({ output: outcome.stdout, code: outcome.code }).toEqual({ output: '', code: undefined });
  for (const name of files) expect((await node(`${name}.js`)).stderr, name).toBe('');
  expect((await node('example-README-1.js')).stdout).toBe('70n 6n\n');
});

describe.each(reads)('%s', (file) => {
  test('reads on Node through a worker thread, and the process ends by itself', async () => {
    write(
      'node.js',
      `import read from './reads/${file}';
       let workers = 0;
       process.on('worker', () => workers++);
       console.log(JSON.stringify({ result: await read(), usedWorker: workers > 0 }));`,
    );
    const { stdout, stderr } = await node('node.js');
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({ result: EXPECTED, usedWorker: true });
  });

  test.skipIf(!browser)(
    `reads in ${browser?.name ?? 'a browser'} through a worker, built by Vite`,
    async (context) => {
      write('index.html', '<!doctype html><script type="module" src="./browser.js"></script>');
      write(
        'browser.js',
        `import read from './reads/${file}';
       let replies = 0;
       globalThis.Worker = class extends Worker {
         constructor(...args) {
           super(...args);
           this.addEventListener('message', ({ data }) => data.id && replies++);
         }
       };
       globalThis.outcome = read().then((result) => ({ result, usedWorker: replies > 0 }));`,
      );
      const site = await serveSite(app, { preview: { headers: { 'content-security-policy': STRICT_CSP } } });
      context.onTestFinished(site.close);
      const driver = await launch(browser);
      context.onTestFinished(driver.close);
      const profile = await driver.newProfile();
      context.onTestFinished(profile.close);
      const tab = await profile.newTab();
      await tab.goto(site.url);
      expect(await tab.run('outcome')).toEqual({ result: EXPECTED, usedWorker: true });
    },
  );
});
