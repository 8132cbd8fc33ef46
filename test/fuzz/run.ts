// `npm run fuzz`: see docs/testing.md.
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { TARGETS, findTargets } from './support/campaign.js';
import { describeFailure, table, tally } from './support/report.js';
import { supervise } from './support/watchdog.js';

const USAGE = `npm run fuzz -- [targets] [options]

  targets    Such as oasis or oasis/range. Default: all
  --runs N   Inputs for each target. Default: as --list shows
  --seed S   Default: a new one, which is printed
  --from I   The index of the first input. Default: 0
  --reasons  Also count each reason for a refusal
  --list     Name the targets`;

function refuse(message: string): never {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
  const options = { runs: text, seed: text, from: text, reasons: flag, list: flag, help: flag };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse((error as Error).message);
  }
}

const { values, positionals } = readArguments();

function count(name: 'runs' | 'seed' | 'from', least: number) {
  const text = values[name];
  if (text === undefined) return undefined;
  if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
  return refuse(`--${name} takes a whole number from ${least} to 999999999.`);
}

if (values.help) {
  console.log(USAGE);
  process.exit();
}
const [runs, from, seed] = [count('runs', 1), count('from', 0) ?? 0, count('seed', 0) ?? randomInt(1e9)];
const targets = [...(await findTargets(TARGETS, positionals))];
for (const wanted of positionals) {
  if (!targets.some(([name]) => `${name}/`.startsWith(`${wanted}/`))) refuse(`No target is named ${wanted}.`);
}
const jobs = targets.map(([name, target]) => ({ name, seed, from, runs: runs ?? target.runs }));
if (values.list) {
  for (const job of jobs) console.log(job.name.padEnd(28), job.runs);
  process.exit();
}

console.log(`Seed ${seed}`);
const results = await supervise(jobs, {
  onResult({ name, inputs, failures, reasons, seconds }) {
    console.error(`${name}: ${inputs} inputs in ${seconds.toFixed(1)} s`);
    if (values.reasons) for (const line of tally(reasons)) console.log(`    ${line}`);
    for (const failure of failures) console.log(`\n${describeFailure(name, failure)}\n`);
  },
});
console.log(`\n${table(results)}`);
process.exitCode = results.some(({ failures }) => failures.length) ? 1 : 0;
