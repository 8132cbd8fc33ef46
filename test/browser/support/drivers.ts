// One small interface over Playwright and over WebDriver, which is the only way to drive WebKitGTK.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import * as playwright from '@playwright/test';
import { Builder } from 'selenium-webdriver';
import { findFreePort } from 'selenium-webdriver/net/portprober.js';
import { findXvfb, type FoundBrowser } from '../../../scripts/lib/browsers.js';

export interface RawTab {
  goto(url: string): Promise<unknown>;
  reload(): Promise<unknown>;
  /** Evaluates an expression, and awaits it. */
  run(expression: string): Promise<any>;
}

/** Starts with empty storage, which its tabs share. */
export interface Profile {
  newTab(): Promise<RawTab>;
  close(): Promise<void>;
}

export interface Driver {
  newProfile(): Promise<Profile>;
  close(): Promise<void>;
}

export const launch = (found: FoundBrowser): Promise<Driver> =>
  found.launchOptions ? launchPlaywright(found) : launchWebKitGtk(found.path);

async function launchPlaywright({ name, launchOptions }: FoundBrowser): Promise<Driver> {
  const browser = await playwright[name].launch(launchOptions);
  return {
    async newProfile() {
      const context = await browser.newContext();
      return {
        async newTab() {
          const page = await context.newPage();
          return {
            goto: (url) => page.goto(url),
            reload: () => page.reload(),
            run: (expression) => page.evaluate(expression),
          };
        },
        close: () => context.close(),
      };
    },
    close: () => browser.close(),
  };
}

async function launchWebKitGtk(driverPath: string): Promise<Driver> {
  const children: ChildProcess[] = [];
  const stop = () => children.forEach((child) => child.kill());
  process.once('exit', stop);

  const env = { ...process.env };
  const xvfbPath = findXvfb();
  if (xvfbPath) {
    const xvfb = spawn(xvfbPath, ['-displayfd', '1', '-nolisten', 'tcp', '-noreset'], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    children.push(xvfb);
    const [display] = await once(xvfb.stdout, 'data', { signal: AbortSignal.timeout(30_000) });
    Object.assign(env, { DISPLAY: `:${String(display).trim()}`, GDK_BACKEND: 'x11' });
  }

  const port = await findFreePort('127.0.0.1');
  const server = `http://127.0.0.1:${port}`;
  children.unshift(spawn(driverPath, [`--port=${port}`], { env, stdio: 'ignore' }));
  for (let tries = 0; !(await fetch(`${server}/status`).catch(() => undefined)); tries++) {
    if (tries === 300) throw new Error(`${driverPath} did not start.`);
    await sleep(100);
  }

  return {
    async newProfile() {
      const session = await new Builder()
        .usingServer(server)
        .withCapabilities({ browserName: 'MiniBrowser' })
        .build();
      // A session has one current window, so commands take turns.
      let queue: Promise<unknown> = Promise.resolve();
      const inTurn = (command: () => Promise<any>) => (queue = queue.then(command, command));
      let tabs = 0;
      return {
        async newTab() {
          const handle = await inTurn(async () => {
            if (tabs++ > 0) await session.switchTo().newWindow('tab');
            return session.getWindowHandle();
          });
          const inTab = (command: () => Promise<any>) =>
            inTurn(() => session.switchTo().window(handle).then(command));
          return {
            goto: (url) => inTab(() => session.get(url)),
            reload: () => inTab(() => session.navigate().refresh()),
            run: (expression) => inTab(() => session.executeScript(`return ${expression}`)),
          };
        },
        close: () => session.quit(),
      };
    },
    close: async () => stop(),
  };
}
