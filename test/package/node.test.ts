import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { ENTRIES, provenBy } from './support/app.js';
import { mustRun, node } from './support/commands.js';

const app = inject('app');
const watchImport = async (...modules: string[]) =>
  JSON.parse(await node(app, 'watch-import.js', ...modules));

test('reads go through a worker thread, and the process ends by itself', async () => {
  expect(JSON.parse(await node(app, 'server.js'))).toEqual(provenBy('thread'));
});

test.skipIf(!process.features.require_module)(
  'require() loads every entry, as the same module that import gives',
  async () => {
    writeFileSync(
      join(app, 'require.cjs'),
      `const names = process.argv.slice(2);
     const required = names.map((name) => require(name));
     Promise.all(names.map((name) => import(name))).then((imported) =>
       console.log(JSON.stringify(names.filter((_, i) => required[i] === imported[i]))));`,
    );
    // Some versions of Node.js warn of every require() of an ES module.
    const { stdout } = await mustRun(app, process.execPath, 'require.cjs', ...ENTRIES);
    expect(JSON.parse(stdout)).toEqual(ENTRIES);
  },
);

test('importing an entry does no work, and touches nothing of a browser', async () => {
  expect(await watchImport(...ENTRIES)).toEqual(Object.fromEntries(ENTRIES.map((entry) => [entry, []])));
});

test('that check notices a module that does', async () => {
  writeFileSync(
    join(app, 'busy.js'),
    `import threads from 'node:worker_threads';
     globalThis.hasWindow = typeof window !== 'undefined';
     new WebAssembly.Module(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0));
     Promise.resolve().then(() => setTimeout(() => {}));
     new threads.Worker('', { eval: true });`,
  );
  expect((await watchImport('./busy.js'))['./busy.js']).toEqual(
    expect.arrayContaining(['window', 'Module', 'setTimeout', 'thread', 'new hasWindow']),
  );
});
