// `npm run bench [-- word ...]`: each word is a host (node, chromium, firefox, webkit) or part of a suite's name.
import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { fileURLToPath } from 'node:url';
import { encode } from 'cborg';
import { build } from 'rolldown';
import { BROWSER_NAMES, findBrowsers } from '../../scripts/lib/browsers.js';
import { launch } from '../browser/support/drivers.js';
import { serveHandler } from '../browser/support/serve.js';
import { serveSite } from '../browser/support/site.js';
import type { Row } from './support/suite.js';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const WORK = here('../../build/bench');

async function inputsFile(name: string) {
  const { default: suite } = await import(`./suites/${name}.ts`);
  const path = `${WORK}/${name}-${createHash('sha256').update(String(suite.generate)).digest('hex').slice(0, 8)}.cbor`;
  if (!existsSync(path)) {
    console.error(`Generating the inputs of ${name}, once.`);
    mkdirSync(WORK, { recursive: true });
    writeFileSync(`${path}.part`, encode(await suite.generate()));
    renameSync(`${path}.part`, path);
  }
  return path;
}

async function onNode(name: string, inputs: string) {
  // Plain JavaScript on a plain Node: a TypeScript loader would rewrite the peers and slow the workers' start.
  await build({
    input: { host: here('support/node-host.ts'), suite: here(`suites/${name}.ts`) },
    external: /^(node:|merklight($|\/))/,
    platform: 'node',
    output: { dir: `${WORK}/node`, cleanDir: true },
  });
  const child = fork(`${WORK}/node/host.js`, [`${WORK}/node/suite.js`, inputs], { execArgv: [] });
  const rows = await new Promise<Row[]>((resolve, reject) => {
    child.on('message', resolve).on('close', () => reject(new Error(`${name} failed on Node.`)));
  });
  return { host: `Node ${process.versions.node}`, rows };
}

async function inBrowser(host: string, name: string, inputs: string) {
  const found = findBrowsers().find((browser) => browser.name === host);
  if (!found) throw new Error(`${host} is not installed. For Node alone: npm run bench -- node`);
  // Isolation gives performance.now() its finest steps.
  const headers = {
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-embedder-policy': 'require-corp',
  };
  const site = await serveSite(here('page'), { preview: { headers } });
  const files = await serveHandler(
    () => new Response(readFileSync(inputs), { headers: { 'access-control-allow-origin': '*' } }),
  );
  const driver = await launch(found);
  try {
    const profile = await driver.newProfile();
    const tab = await profile.newTab();
    const step = (step: string) => tab.run(`runStep(...${JSON.stringify([name, step, files.url])})`);
    await tab.goto(site.url);
    const rows: Row[] = await step('measure');
    await step('before');
    await tab.reload();
    rows.push(...(await step('after')));
    const version = /(?:Chrome|Firefox|Version)\/(\d+)/.exec(await tab.run('navigator.userAgent'))?.[1];
    await profile.close();
    return { host: `${host[0].toUpperCase()}${host.slice(1)} ${version}`, rows };
  } finally {
    await Promise.all([driver.close(), site.close(), files.close()]);
  }
}

function printTable(results: { host: string; rows: Row[] }[]) {
  const line = (cells: string[]) => console.log(`| ${cells.join(' | ')} |`);
  const header = ['Measure', ...results.map(({ host }) => host), 'Target'];
  line(header);
  line(header.map(() => '---'));
  for (const { what, target } of new Map(
    results.flatMap(({ rows }) => rows).map((row) => [row.what, row]),
  ).values()) {
    const cells = results.map(({ rows }) => {
      const row = rows.find((row) => row.what === what);
      return row ? row.figure + (row.target?.met === false ? ' (missed)' : '') : '';
    });
    line([what, ...cells, target?.text ?? '']);
  }
}

const words = process.argv.slice(2);
const hosts = words.filter((word) => ['node', ...BROWSER_NAMES].includes(word));
const filters = words.filter((word) => !hosts.includes(word));
const available = readdirSync(here('suites')).map((file) => file.replace(/\.ts$/, ''));
const matches = (name: string, word: string) =>
  available.includes(word) ? name === word : name.includes(word);
const names = available.filter((name) => filters.length === 0 || filters.some((word) => matches(name, word)));
if (names.length === 0) {
  console.error(`No suite matches. There are: ${available.join(', ')}.`);
  process.exit(1);
}

console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, load ${loadavg()[0].toFixed(1)} at the start`,
);
for (const name of names) {
  const inputs = await inputsFile(name);
  const results = [];
  for (const host of hosts.length > 0 ? hosts : ['chromium', 'node'])
    results.push(await (host === 'node' ? onNode(name, inputs) : inBrowser(host, name, inputs)));
  console.log(`\n${name}\n`);
  printTable(results);
}
