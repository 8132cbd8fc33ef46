// The app in ../app, as a project outside the checkout. Each file in its reads/ proves a present key, whose
// value is 42, and an absent one.
import { cpSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { mustRun } from './commands.js';

const READS = readdirSync('test/package/app/reads').map((file) => basename(file, '.js'));

export const ENTRIES = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `merklight${path.slice(1)}`);

/** What `readAll` gives if every read was verified by these kinds of worker. */
export const provenBy = (...workers: ('thread' | 'file' | 'blob')[]) =>
  Object.fromEntries(READS.map((name) => [name, { present: 42, absent: null, workers }]));

/** Makes the project in `folder`, and installs the package from `source`. */
export async function createApp(folder: string, source: string) {
  mkdirSync(folder);
  cpSync('test/package/app', folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  const lines = [
    ...ENTRIES.map((entry, i) => `import * as entry${i} from '${entry}';`),
    ...READS.map((name, i) => `import read${i} from './reads/${name}.js';`),
    // So that no bundler can leave any export out.
    `globalThis.entries = [${ENTRIES.map((_, i) => `entry${i}`)}];`,
    `export const reads = { ${READS.map((name, i) => `'${name}': read${i}`)} };`,
  ];
  writeFileSync(join(folder, 'all.js'), lines.join('\n'));
  await mustRun(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
}
