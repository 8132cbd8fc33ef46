import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium, type BrowserContext, type Worker } from '@playwright/test';
import { expect } from 'vitest';
import { browser } from './page.js';

/** Google's own builds of Chrome load no extension from the command line. */
export const loadsExtensions =
  browser?.name === 'chromium' && !/google-chrome|Google Chrome\.app|Google\\Chrome/.test(browser.path);

/** The line that docs/bundlers.md asks for. */
export const ALLOW_WASM = {
  content_security_policy: { extension_pages: "script-src 'self' 'wasm-unsafe-eval'; object-src 'self'" },
};

export function writeManifest(folder: string, fields: object) {
  const manifest = { manifest_version: 3, name: 'Wallet', version: '1', ...fields };
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest));
}

/** Starts the browser with the extension in `folder`. Its profile lasts from one start to the next. */
export async function inExtension(
  folder: string,
  work: (worker: Worker, context: BrowserContext) => Promise<void>,
) {
  const { args = [], ...options } = browser.launchOptions!;
  const context = await chromium.launchPersistentContext(`${folder}-profile`, {
    ...options,
    args: [...args, `--disable-extensions-except=${folder}`, `--load-extension=${folder}`],
  });
  try {
    const worker =
      context.serviceWorkers()[0] ?? (await context.waitForEvent('serviceworker', { timeout: 120_000 }));
    // The worker can be reached before its script has run.
    await expect.poll(() => worker.evaluate('typeof app'), { timeout: 60_000 }).toBe('object');
    await work(worker, context);
  } finally {
    await context.close();
  }
}
