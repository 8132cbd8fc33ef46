// `npm run bench [-- word ...]`. A word is a host (node, chromium, firefox, webkit), part of a suite's name,
// `all` or `table`. With no suite named, or with `table`, it prints the table of docs/performance.md;
// otherwise every row of each suite.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { register } from 'node:module';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import { encode } from 'cborg';
import { BROWSER_NAMES } from '../../scripts/lib/browsers.js';
import { WORK, openHosts } from './support/hosts.js';
import { printRows, printStandings, printTableHead } from './support/report.js';
import type { Suite } from './support/suite.js';

async function buildFloor() {
  const binary = 'build/bench/floor.wasm';
  const { error } = await asc.main(['assembly/bench/floor.ts', '--config', 'asconfig.json', '-o', binary], {
    stderr: process.stderr,
  });
  if (error) throw error;
  writeFileSync(`${WORK}/floor-wasm.js`, `export default '${readFileSync(binary, 'base64')}';\n`);
}

async function inputsFileOf(name: string, suite: Suite<unknown>) {
  const path = `${WORK}/${name}-${createHash('sha256').update(String(suite.generate)).digest('hex').slice(0, 8)}.cbor`;
  if (!existsSync(path)) {
    console.error(`Generating the inputs of ${name}, once.`);
    writeFileSync(`${path}.part`, encode(await suite.generate()));
    renameSync(`${path}.part`, path);
  }
  return path;
}

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));

const words = process.argv.slice(2);
const chosenHosts = words.filter((word) => ['node', ...BROWSER_NAMES].includes(word));
const filters = words.filter((word) => ![...chosenHosts, 'table'].includes(word));
const step = filters.length === 0 || words.includes('table') ? 'table' : 'measure';
const usualHosts = step === 'table' ? ['chromium', 'firefox', 'node'] : ['chromium', 'node'];
const available = readdirSync('test/bench/suites').map((file) => file.replace(/\.ts$/, ''));
const matches = (name: string, word: string) =>
  word === 'all' || (available.includes(word) ? name === word : name.includes(word));
const names = available.filter((name) => filters.length === 0 || filters.some((word) => matches(name, word)));
if (names.length === 0) {
  console.error(`No suite matches. There are: ${available.join(', ')}.`);
  process.exit(1);
}

const machine = `${cpus()[0].model}, ${availableParallelism()} cores, load ${loadavg()[0].toFixed(1)} at the start`;
mkdirSync(WORK, { recursive: true });
await buildFloor();
register('./support/counting-hook.js', import.meta.url);
const tasks = [];
for (const name of names) {
  const { default: suite } = await import(`./suites/${name}.ts`);
  if (step === 'table' && !suite.contests) continue;
  tasks.push({ suite: name, step, inputsFile: await inputsFileOf(name, suite) } as const);
}
if (tasks.length === 0) {
  console.error(`The table has no line from ${names.join(', ')}. Leave out the word "table".`);
  process.exit(1);
}

console.log(machine);
if (step === 'table') {
  console.log();
  printTableHead();
}
const hosts = await openHosts();
try {
  for (const task of tasks) {
    const byHost = [];
    for (const host of chosenHosts.length > 0 ? chosenHosts : usualHosts)
      byHost.push(await hosts.run(host, task));
    if (step === 'table') printStandings(byHost);
    else {
      console.log(`\n${task.suite}\n`);
      printRows(byHost);
    }
  }
} finally {
  await hosts.close();
}
