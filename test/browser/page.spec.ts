import { readFileSync } from 'node:fs';
import { expect, test } from './support/fixtures.js';

test('every entry point loads under the strict CSP, and importing does no work', async ({ tab }) => {
  const names = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports)
    .filter((path) => !path.endsWith('.json'))
    .map((path) => `merklight${path.slice(1)}`);
  const seen = await tab.evaluate(async ({ load, workers, problems }, names) => {
    const loaded = [];
    for (const name of names) if (Object.keys(await load(name)).length > 0) loaded.push(name);
    return { loaded, workers: workers.length, databases: await indexedDB.databases(), problems };
  }, names);
  expect(seen).toEqual({ loaded: names, workers: 0, databases: [], problems: [] });
});

test('the test page enforces its CSP', async ({ tab }) => {
  await tab.evaluate(() => {
    document.head.append(Object.assign(document.createElement('script'), { text: 'void 0' }));
  });
  await expect.poll(() => tab.evaluate(({ problems }) => problems.join())).toContain('CSP: script-src');
});

test('tabs share storage, and values and errors cross intact', async ({ tab, serve }) => {
  const server = await serve(
    () => new Response('hello', { headers: { 'access-control-allow-origin': '*' } }),
  );
  await tab.evaluate(
    async (_, url) => localStorage.setItem('a', await (await fetch(url)).text()),
    server.url,
  );
  const other = await tab.newTab();
  await expect.poll(() => other.evaluate(() => localStorage.getItem('a'))).toBe('hello');
  expect(server.requests()).toBe(1);

  const value = { bytes: Uint8Array.of(0, 255), none: new Uint8Array(), big: 2n ** 70n, zero: 0n, nil: null };
  expect(await tab.evaluate((_, echo) => echo, value)).toEqual(value);
  const failing = tab.evaluate(() => Promise.reject(Object.assign(new Error('no'), { code: 'CLOSED' })));
  await expect(failing).rejects.toMatchObject({ message: 'no', code: 'CLOSED' });
});
