// A Manifest V3 extension, built by Vite and really loaded.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { provenBy } from './support/app.js';
import { ALLOW_WASM, inExtension, loadsExtensions, writeManifest } from './support/extension.js';
import { viteBuild } from './support/vite.js';

const background = { service_worker: 'browser.js', type: 'module' };
const STORES = ['default', 'chrome.storage'];

describe.skipIf(!loadsExtensions)('an extension', () => {
  let folder: string;

  beforeAll(async () => {
    // A manifest names its script, so the name must be fixed.
    const rolldownOptions = { input: 'browser.js', output: { entryFileNames: '[name].js' } };
    folder = await viteBuild('extension', { build: { rolldownOptions } });
    cpSync(join(inject('app'), 'index.html'), join(folder, 'popup.html'));
    writeManifest(folder, { background, permissions: ['storage'], ...ALLOW_WASM });
  });

  test('reads in its service worker and its page, and from its stores after a restart', async () => {
    await inExtension(folder, async (worker, context) => {
      for (const store of STORES) {
        expect(await worker.evaluate(`app.readOffline('${store}')`), store).toBe('UNAVAILABLE');
        await worker.evaluate(`app.keep('${store}')`);
      }
      expect(await worker.evaluate('indexedDB.databases()')).toMatchObject([{ name: 'merklight' }]);
      expect(await worker.evaluate('app.readAll()')).toEqual(provenBy());

      const popup = await context.newPage();
      await popup.goto(new URL('popup.html', worker.url()).href);
      expect(await popup.evaluate('app.readAll()')).toEqual(provenBy('file'));
    });
    await inExtension(folder, async (worker) => {
      for (const store of STORES)
        expect(await worker.evaluate(`app.readOffline('${store}')`), store).toBe(42);
    });
  });

  test('is told what its manifest lacks', async () => {
    const lacking = `${folder}-lacking`;
    cpSync(folder, lacking, { recursive: true });
    writeManifest(lacking, { background });
    await inExtension(lacking, async (worker) => {
      const failure = await worker.evaluate(
        'app.readAll().catch(({ code, message }) => ({ code, message }))',
      );
      expect(failure).toEqual({
        code: 'UNSUPPORTED',
        message: expect.stringContaining("needs 'wasm-unsafe-eval'"),
      });
    });
  });
});
