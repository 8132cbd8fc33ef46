// `test` for specs that run unchanged in Chromium, Firefox and WebKit.
import { test as base } from '@playwright/test';
import { findBrowsers } from '../../../scripts/lib/browsers.js';
import type { PageTools } from '../page/main.js';
import { launch, type Driver, type Profile } from './drivers.js';
import { serveHandler, type Handler } from './serve.js';
import { fromWire, toWire } from './wire.js';

export { expect } from '@playwright/test';

export interface Tab {
  /** Loads the test page, or an address relative to it. */
  goto(url?: string): Promise<void>;
  reload(): Promise<void>;
  /**
   * Runs `fn` in the page, where it sees none of the spec's variables. The argument and the result are
   * JSON plus bytes and bigints; a returned error becomes a plain object, and a thrown one keeps its `code`.
   */
  evaluate<Arg, Result>(fn: (page: PageTools, arg: Arg) => Result, arg?: Arg): Promise<Awaited<Result>>;
  /** Another tab on the test page, with the same storage. */
  newTab(): Promise<Tab>;
}

async function openTab(profile: Profile): Promise<Tab> {
  const raw = await profile.newTab();
  const tab: Tab = {
    goto: async (url = '') => void (await raw.goto(new URL(url, process.env.MERKLIGHT_PAGE_URL).href)),
    reload: async () => void (await raw.reload()),
    async evaluate(fn, arg) {
      const outcome = fromWire(await raw.run(`runInPage(${fn}, ${JSON.stringify(toWire(arg))})`));
      if ('error' in outcome) throw Object.assign(new Error(`In the page: ${outcome.error}`), outcome.error);
      return outcome.result;
    },
    newTab: () => openTab(profile),
  };
  await tab.goto();
  return tab;
}

interface Fixtures {
  /** The test page, in a profile of its own. */
  tab: Tab;
  /** Serves a handler, such as a devnet endpoint's, on loopback until the test ends. */
  serve(handler: Handler): ReturnType<typeof serveHandler>;
}

export const test = base.extend<Fixtures, { driver: Driver }>({
  driver: [
    async ({ browserName }, use) => {
      const driver = await launch(findBrowsers().find(({ name }) => name === browserName)!);
      await use(driver);
      await driver.close();
    },
    { scope: 'worker' },
  ],
  tab: async ({ driver }, use) => {
    const profile = await driver.newProfile();
    try {
      await use(await openTab(profile));
    } finally {
      await profile.close();
    }
  },
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from the pattern
  serve: async ({}, use) => {
    const servers: Awaited<ReturnType<typeof serveHandler>>[] = [];
    await use(async (handler) => {
      const server = await serveHandler(handler);
      servers.push(server);
      return server;
    });
    await Promise.all(servers.map((server) => server.close()));
  },
});
