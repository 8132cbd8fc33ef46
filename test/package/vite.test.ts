import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findFreePort } from 'selenium-webdriver/net/portprober.js';
import { expect, inject, onTestFinished, test } from 'vitest';
import { provenBy } from './support/app.js';
import { node, startServer } from './support/commands.js';
import { browser, readAllInPage, serveFolder } from './support/page.js';
import { VITE, viteBuild } from './support/vite.js';

const app = inject('app');

test.skipIf(!browser)('the dev server pre-bundles the package, and reads go through its worker', async () => {
  const args = [VITE, '--host', '127.0.0.1', '--port', String(await findFreePort('127.0.0.1'))];
  const server = await startServer(app, process.execPath, args, /http:\S+\/(?=\s)/);
  onTestFinished(async () => void (await server.stop()));
  expect(await readAllInPage(server.match)).toEqual(provenBy('file'));
  const served = await (await fetch(`${server.match}all.js`)).text();
  expect(served).toContain('/node_modules/.vite/deps/merklight.js');
  expect((await server.stop()).stderr).toBe('');
});

test.skipIf(!browser)('a production build reads through a worker under a strict CSP', async () => {
  const site = await viteBuild('site');
  expect(await readAllInPage(await serveFolder(site))).toEqual(provenBy('file'));
});

test('a server bundle that holds the package reads through a worker thread', async () => {
  const config = { ssr: { noExternal: true }, build: { ssr: 'server.js' } };
  // There is no node_modules above it to fall back on.
  const bundle = await viteBuild('server', config);
  writeFileSync(join(bundle, 'package.json'), '{ "type": "module" }');
  expect(JSON.parse(await node(bundle, 'server.js'))).toEqual(provenBy('thread'));
});
