import { defineConfig } from '@playwright/test';
import { findBrowsers } from './scripts/lib/browsers.js';

export default defineConfig({
  testDir: 'test',
  testMatch: ['browser/**/*.spec.ts', 'interop/*.spec.ts'],
  globalSetup: './test/browser/support/setup.ts',
  forbidOnly: Boolean(process.env.CI),
  workers: 1,
  timeout: 60_000,
  reporter: 'list',
  // Set by the global setup, before a test process reads this file.
  use: { baseURL: process.env.MERKLIGHT_DEMO_URL },
  projects: findBrowsers().map(({ name, launchOptions }) => ({
    name,
    // The demo's specs use Playwright's own `page`, which WebKitGTK cannot give.
    testIgnore: launchOptions ? [] : ['browser/demo*.spec.ts'],
    use: { browserName: name, channel: launchOptions?.channel, launchOptions },
  })),
});
