// `npm run soak [-- --seed N --reads N]`: long-lived clients against endpoints that lie, stall and drop.
import { parseArgs } from 'node:util';
import { cacheUsage } from '../../src/cache/index.js';
import { internalsOf } from '../../src/client/internals.js';
import { inlineEngine } from '../../src/index.js';
import { simulateTime, sleep } from './clock.js';
import { type Sample, memoryGauge } from './memory.js';
import { SYSTEMS, Timeline } from './model.js';
import { seeded } from './random.js';
import { Reader } from './reader.js';
import { percentOfCaps, report } from './report.js';
import { LIMITS, SUBJECTS } from './subjects.js';
import { Wire, startDevnets } from './wire.js';

const FULL_READS = 100_000;
const ENDPOINTS = 3;
const BLOCK_MS = 6000;
const BURSTS_PER_BLOCK = 4;
/** A short run has as many blocks as this, with fewer reads in each. */
const LEAST_BLOCKS = 4;
const READS_PER_BLOCK = 500;
const BLOCKS_PER_SAMPLE = 5;
/** A CometBFT client keeps 1,024 headers. It walks back over more first, so that this cache is full too. */
const [WALKS_BACK, WALK_LENGTH] = [3, 350];

function wholeNumber(name: string, text: string) {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  console.error(`--${name} takes a whole number.`);
  process.exit(2);
}

const { values } = parseArgs({ options: { seed: { type: 'string' }, reads: { type: 'string' } } });
const seed = wholeNumber('seed', values.seed ?? process.env.SEED ?? '1');
const total = wholeNumber('reads', values.reads ?? String(FULL_READS));
const isFull = total >= FULL_READS;

const clock = simulateTime();
const gauge = memoryGauge(clock.timerCount);
const devnets = startDevnets(clock);
const random = seeded(seed);
// The clients' backoff draws from it.
Math.random = random.fraction;
const engine = inlineEngine();
const page = new AbortController();

async function openReaders() {
  const chains = await devnets.call('open', isFull ? WALKS_BACK * WALK_LENGTH : 0, ENDPOINTS);
  const readers = [];
  for (const { name, head, facts, urls } of chains) {
    const [wire, timeline] = [new Wire(devnets, name, urls, random), new Timeline()];
    timeline.add(head, 0);
    const subject = SUBJECTS[name]({ wire, timeline, facts, engine });
    for (let walk = 1; isFull && facts?.hash && walk <= WALKS_BACK; walk++)
      await subject.client.at(head.height - BigInt(walk * WALK_LENGTH)).get(subject.key(0));
    readers.push(new Reader(subject, timeline, wire, random, page.signal));
  }
  return readers;
}

async function soak() {
  const readers = await openReaders();
  const watches = readers.map((reader) => reader.watch());
  const signals = [page.signal, ...readers.map(({ subject }) => internalsOf(subject.client).lifetime)];
  const fills = readers.map(() => ({ memory: 0, store: 0 }));
  const samples: Sample[] = [];
  const blocks = Math.max(LEAST_BLOCKS, Math.ceil(total / READS_PER_BLOCK));
  let underWay: Promise<unknown>[] = [];
  let [begun, version] = [0, 0];

  async function addBlock() {
    const heads = await devnets.call('advance', ++version);
    readers.forEach(({ timeline }, i) => timeline.add(heads[i], version));
  }

  async function takeSample() {
    await Promise.all(underWay);
    underWay = [];
    for (const [i, { subject }] of readers.entries()) {
      const { bytes } = await cacheUsage(subject.client);
      const { memory, store } = percentOfCaps(subject.client.stats().memoryBytes, bytes);
      fills[i] = { memory: Math.max(memory, fills[i].memory), store: Math.max(store, fills[i].store) };
    }
    samples.push(await clock.hold(gauge(signals)));
    console.error(
      `${begun} reads: ${Object.entries(samples.at(-1)!)
        .map(([what, n]) => `${n} ${what}`)
        .join(', ')}`,
    );
  }

  for (let block = 1; block <= blocks; block++) {
    await addBlock();
    for (let burst = 1; burst <= BURSTS_PER_BLOCK; burst++) {
      for (const { wire } of readers) wire.changeFaults();
      const due = Math.round((total * (block - 1 + burst / BURSTS_PER_BLOCK)) / blocks);
      while (begun < due) underWay.push(readers[begun++ % SYSTEMS.length].read());
      await sleep(BLOCK_MS / BURSTS_PER_BLOCK);
    }
    if (block % BLOCKS_PER_SAMPLE === 0) await takeSample();
  }
  await Promise.all(underWay);

  // Whatever it went through, a client must answer again once its endpoints are honest.
  for (const { wire } of readers) wire.faults.fill(null);
  await sleep(4 * LIMITS.deadlineMs);
  await addBlock();
  await sleep(BLOCK_MS + 1);
  for (const reader of readers)
    if (!(await reader.read(false))) reader.problems.push('It does not recover with honest endpoints.');

  const problems = report(readers, fills, samples, isFull);
  await Promise.all([...readers.map(({ subject }) => subject.client.close()), ...watches]);
  await sleep(BLOCK_MS);
  const { user, system } = await devnets.call('cpu');
  if (clock.timerCount()) problems.push(`${clock.timerCount()} timers outlive the clients.`);
  return { problems, devnetMicros: user + system };
}

console.log(`Seed ${seed}, ${total} reads.\n`);
const { problems, devnetMicros } = await clock.run(soak()).finally(devnets.stop);
const { user, system } = process.cpuUsage();
console.error(
  `CPU: ${Math.round((user + system) / 1e6)} s in the clients, ${Math.round(devnetMicros / 1e6)} s in the devnets.`,
);
console.log(problems.length ? problems.join('\n') : 'Passed.');
process.exitCode = problems.length ? 1 : 0;
