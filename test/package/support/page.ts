import type { AddressInfo } from 'node:net';
import { preview } from 'vite';
import { inject, onTestFinished } from 'vitest';
import { findBrowsers } from '../../../scripts/lib/browsers.js';
import { launch } from '../../browser/support/drivers.js';
import { STRICT_CSP } from '../../browser/support/site.js';

export const [browser] = findBrowsers();

/** Serves a folder as it is, under a strict CSP, until the test ends. */
export async function serveFolder(outDir: string) {
  const server = await preview({
    root: inject('app'),
    configFile: false,
    logLevel: 'warn',
    build: { outDir },
    preview: { host: '127.0.0.1', port: 0, headers: { 'content-security-policy': STRICT_CSP } },
  });
  onTestFinished(() => server.close());
  return `http://127.0.0.1:${(server.httpServer.address() as AddressInfo).port}/`;
}

export async function readAllInPage(url: string) {
  const driver = await launch(browser);
  onTestFinished(driver.close);
  const profile = await driver.newProfile();
  onTestFinished(profile.close);
  const tab = await profile.newTab();
  await tab.goto(url);
  return tab.run('app.readAll()');
}
