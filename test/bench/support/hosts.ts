// Where a suite runs: in a Node process of its own, or in a fresh profile of a browser.
import { fork } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { findBrowsers } from '../../../scripts/lib/browsers.js';
import { launch } from '../../browser/support/drivers.js';
import { serveHandler } from '../../browser/support/serve.js';
import { serveSite } from '../../browser/support/site.js';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
export const WORK = here('../../../build/bench');

export interface Task {
  suite: string;
  step: 'table' | 'measure';
  inputsFile: string;
}

async function onNode({ suite, step, inputsFile }: Task) {
  const dir = `${WORK}/node/${suite}`;
  // Plain JavaScript on a plain Node: a TypeScript loader would rewrite the peers and slow the workers' start.
  await build({
    input: { host: here('node-host.ts'), suite: here(`../suites/${suite}.ts`) },
    external: /^(node:|merklight($|\/))/,
    platform: 'node',
    output: { dir, cleanDir: true },
  });
  const child = fork(`${dir}/host.js`, [`${dir}/suite.js`, step, inputsFile], { execArgv: [] });
  const results = await new Promise<any[]>((resolve, reject) => {
    child.on('message', resolve).on('close', () => reject(new Error(`${suite} failed on Node.`)));
  });
  return { host: `Node ${process.versions.node}`, results };
}

async function inBrowser(host: string, pageUrl: string, { suite, step, inputsFile }: Task) {
  const found = findBrowsers().find((browser) => browser.name === host);
  if (!found) throw new Error(`${host} is not installed. For Node alone: npm run bench -- node`);
  // Under automation Firefox records a stack for each promise, as it does for no user with the tools closed.
  Object.assign(found.launchOptions?.firefoxUserPrefs ?? {}, { 'javascript.options.asyncstack': false });
  const driver = await launch(found);
  const files = await serveHandler(
    () => new Response(readFileSync(inputsFile), { headers: { 'access-control-allow-origin': '*' } }),
  );
  try {
    const profile = await driver.newProfile();
    const tab = await profile.newTab();
    const run = (step: string) => tab.run(`runStep(...${JSON.stringify([suite, step, files.url])})`);
    await tab.goto(pageUrl);
    if (!(await tab.run('crossOriginIsolated')))
      console.error(`${host} is not isolated: its timer is coarse.`);
    const results: any[] = await run(step);
    if (step === 'measure') {
      await run('before');
      await tab.reload();
      results.push(...(await run('after')));
    }
    const version = /(?:Chrome|Firefox|Version)\/(\d+)/.exec(await tab.run('navigator.userAgent'))?.[1];
    await profile.close();
    return { host: `${host[0].toUpperCase()}${host.slice(1)} ${version}`, results };
  } finally {
    await Promise.all([driver.close(), files.close()]);
  }
}

export async function openHosts() {
  // Isolation gives performance.now() its finest steps: in Firefox 20 µs, not 1 ms.
  const headers = {
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-embedder-policy': 'require-corp',
  };
  const site = await serveSite(here('../page'), {
    preview: { headers },
    build: { chunkSizeWarningLimit: Infinity },
  });
  return {
    run: (host: string, task: Task) => (host === 'node' ? onNode(task) : inBrowser(host, site.url, task)),
    close: () => site.close(),
  };
}
