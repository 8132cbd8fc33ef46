// `npm run size`: what a production build of an app weighs, and whether that is within its budget.
import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build, type Rolldown } from 'vite';

interface App {
  name: string;
  /** Gzipped, in units of 1,000 bytes. */
  budgetKb: number;
  imports: Record<string, string[]>;
}

const CLIENT = { merklight: ['createClient', 'pinned', 'quorum'] };

const APPS: App[] = [
  { name: 'Client and Oasis', budgetKb: 50, imports: { ...CLIENT, 'merklight/oasis': ['oasis'] } },
  {
    name: 'Client, Oasis and CometBFT',
    budgetKb: 80,
    imports: { ...CLIENT, 'merklight/oasis': ['oasis', 'getAccount'], 'merklight/cometbft': ['cometbft'] },
  },
  {
    name: 'Client and iden3',
    budgetKb: 75,
    imports: { ...CLIENT, 'merklight/iden3': ['iden3', 'checkCredential', 'checkRevocation'] },
  },
  {
    name: 'Client and Keybase',
    budgetKb: 45,
    imports: { ...CLIENT, 'merklight/keybase': ['keybase', 'skipPointers'] },
  },
  {
    name: 'Client, Cosmos and CometBFT',
    budgetKb: 80,
    imports: { ...CLIENT, 'merklight/cosmos': ['cosmos', 'getBalance'], 'merklight/cometbft': ['cometbft'] },
  },
  {
    name: 'Client and Ethereum',
    budgetKb: 50,
    imports: { ...CLIENT, 'merklight/ethereum': ['ethereum', 'getBalance'] },
  },
  { name: 'Flow', budgetKb: 25, imports: { 'merklight/flow': ['flow', 'verify', 'partialLedger'] } },
  { name: 'MoeingADS', budgetKb: 25, imports: { 'merklight/moeingads': ['moeingads', 'verify'] } },
  { name: 'unitrie', budgetKb: 25, imports: { 'merklight/unitrie': ['unitrie', 'verify'] } },
  { name: 'Receipts of every system', budgetKb: 100, imports: { 'merklight/receipt': ['verifyReceipt'] } },
  { name: 'Scheduler', budgetKb: 10, imports: { 'merklight/scheduler': ['createScheduler'] } },
  { name: 'iden3 verifier', budgetKb: 35, imports: { 'merklight/iden3': ['verify', 'poseidon'] } },
];

/** Every file the build emits, whether or not a given visit loads it. */
async function gzippedFiles({ imports }: App): Promise<{ file: string; bytes: number }[]> {
  const root = resolve('build/size');
  const entry = resolve(root, 'app.js');
  const lines = Object.entries(imports).map(([from, names]) => `import { ${names.join()} } from '${from}';`);
  mkdirSync(root, { recursive: true });
  writeFileSync(entry, `${lines.join('\n')}\nglobalThis.used = [${Object.values(imports).flat().join()}];`);
  const { output } = (await build({
    root,
    configFile: false,
    logLevel: 'warn',
    build: { write: false, rolldownOptions: { input: entry } },
  })) as Rolldown.RolldownOutput;
  return output.map((item) => ({
    file: item.fileName.replace(/^assets\/|-[\w-]{8}(?=\.\w+$)/g, ''),
    bytes: gzipSync(item.type === 'chunk' ? item.code : item.source).length,
  }));
}

const kb = (bytes: number): string => (bytes / 1000).toFixed(1);

console.log('| App | Gzipped | Budget | Files (kB) |\n| --- | --- | --- | --- |');
for (const app of APPS) {
  const files = await gzippedFiles(app);
  const total = files.reduce((sum, { bytes }) => sum + bytes, 0);
  const over = total > app.budgetKb * 1000;
  const parts = files.map(({ file, bytes }) => `${file} ${kb(bytes)}`).join(', ');
  console.log(`| ${app.name} | ${kb(total)} kB${over ? ' (OVER)' : ''} | ${app.budgetKb} kB | ${parts} |`);
  if (over) process.exitCode = 1;
}
