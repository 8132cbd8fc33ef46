import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Script } from 'node:vm';
import { beforeAll, expect, inject, test } from 'vitest';
import webpack, { type Configuration, type Stats } from 'webpack';
import { provenBy } from './support/app.js';
import { ALLOW_WASM, inExtension, loadsExtensions, writeManifest } from './support/extension.js';
import { browser, readAllInPage, serveFolder } from './support/page.js';

/** The app holds every system and every devnet at once, which no real one does. */
const SIZE_HINT = /^(asset size limit|entrypoint size limit|webpack performance recommendations):/;
const path = join(inject('scratch'), 'webpack');
let stats: Stats;

beforeAll(async () => {
  const config = {
    mode: 'production',
    context: inject('app'),
    entry: './browser.js',
    output: { path },
  } as const;
  stats = await promisify<Configuration, Stats>(webpack)(config);
});

test('a production build has no error or warning, and its minified script parses', () => {
  const { errors, warnings } = stats.compilation;
  const messages = [...errors, ...warnings].map(({ message }) => message);
  expect(messages.filter((message) => !SIZE_HINT.test(message))).toEqual([]);
  expect(() => new Script(readFileSync(join(path, 'main.js'), 'utf8'))).not.toThrow();
});

test.skipIf(!browser)('it reads through a worker under a strict CSP', async () => {
  // With no charset, the browser reads the script as Windows-1252, and the reads must not mind.
  writeFileSync(join(path, 'index.html'), '<!doctype html><script src="main.js"></script>');
  expect(await readAllInPage(await serveFolder(path))).toEqual(provenBy('file'));
});

test.skipIf(!loadsExtensions)("it reads as an extension's service worker", async () => {
  writeManifest(path, { background: { service_worker: 'main.js' }, ...ALLOW_WASM });
  await inExtension(path, async (worker) =>
    expect(await worker.evaluate('app.readAll()')).toEqual(provenBy()),
  );
});
