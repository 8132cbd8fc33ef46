// The demo's wallet, used as a visitor would.
import type { Page } from '@playwright/test';
import { expect, expectAccessible, test, walletOn } from './support/demo.js';
import { serveHandler } from './support/serve.js';

/** With what a wallet that checks nothing would show for Savings, and what the drawing must point at. */
const LIES = [
  ['wrong-value', 'INVALID_PROOF', '1,008,400 TEST', /^Broke here: \w+… ≠ \w+…; Changed here$/],
  ['false-absence', 'INVALID_PROOF', '0 TEST', /^Broke here.*; Changed here/],
  ['omit-key', 'INCOMPLETE_PROOF', '0 TEST', /^Signed root \w+…; Left out here$/],
  ['old-root', 'INVALID_PROOF', '8,400 TEST', /^Broke here.*; Changed here$/],
] as const;

const BREAKS = [
  ['slow', 'UNAVAILABLE'],
  ['garbage', 'UNAVAILABLE'],
  ['endless', 'LIMIT_EXCEEDED'],
  ['down', 'UNAVAILABLE'],
  ['rate-limited', 'UNAVAILABLE'],
] as const;

/** On Savings, which nobody pays, and with no new blocks but those that the test causes. */
async function openPaused(page: Page) {
  const wallet = walletOn(page);
  await page.goto('./');
  await page.getByRole('switch', { name: 'Pause the chain' }).check();
  await page.getByRole('radio', { name: /^Savings/ }).check();
  await expect(wallet.balance).toHaveText('8,400 TEST');
  return wallet;
}

test('follows a live chain from under a sub-path, by keyboard, and keeps quiet about it', async ({
  page,
  baseURL,
}) => {
  const host = await serveHandler(async ({ url }) => {
    const [, file] = url.split('/any/sub-path/');
    if (file === undefined) return new Response(null, { status: 404 });
    const reply = await fetch(baseURL + file);
    return new Response(reply.body, { headers: { 'content-type': reply.headers.get('content-type')! } });
  });
  try {
    const wallet = walletOn(page);
    await page.emulateMedia({ reducedMotion: 'reduce' });
    await page.goto(`${host.url}/any/sub-path/#/no-such-view`);
    await expect(wallet.proven).toContainText(/Proven balance.*250 TEST staked/);
    await expect(wallet.sync).toContainText(
      /Crossed 120,\d+ blocks from the checkpoint in [3-9] signed steps/,
    );
    const policy = await page.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute('content');
    expect(policy).toContain("default-src 'none'");
    expect(policy!.match(/[\w-]*unsafe[\w-]*/g)).toEqual(['wasm-unsafe-eval']);

    await page.getByRole('switch', { name: 'Offline' }).focus();
    await page.keyboard.press('Tab');
    await page.keyboard.press('Tab');
    const everyday = page.getByRole('radio', { name: /^Everyday/ });
    await expect(everyday).toBeFocused();
    await expect(everyday).toHaveCSS('outline-style', 'solid');
    await page.evaluate(() => {
      const heard: string[] = ((window as any).heard = []);
      for (const region of document.querySelectorAll('[role=status], [role=alert], [aria-live]')) {
        const watched = { subtree: true, childList: true, characterData: true };
        new MutationObserver(() => heard.push(region.textContent)).observe(region, watched);
      }
    });
    await expect(wallet.balance).not.toHaveText((await wallet.balance.textContent())!);
    await expect(wallet.nodes).toContainText(/[1-9]\d* nodes from the network[1-9]\d* nodes from the cache/);
    await expect(everyday).toBeFocused();

    await page.keyboard.press('Shift+Tab');
    await page.keyboard.press('Enter');
    await expect(wallet.unverified).toContainText('node-1 claimed this for Everyday');
    await expect(page.getByRole('button', { name: 'Stop the lying' })).toBeFocused();
    expect(await page.evaluate('heard')).toEqual(['Everyday is proven. node-1 was caught lying.']);
    await expectAccessible(page);

    await page.getByRole('link', { name: 'Your network' }).press('Enter');
    await expect(page.getByRole('link', { name: 'Your network' })).toHaveAttribute('aria-current', 'page');
    await expect(page.getByRole('main')).toBeFocused();
    await page.goto('about:blank');
  } finally {
    await host.close();
  }
});

test('catches every fault on any endpoint, shows the lie, and never shows it as proven', async ({ page }) => {
  const wallet = await openPaused(page);
  const misbehave = async (turn: number, fault: string) => {
    const node = `node-${1 + (turn % 3)}`;
    await wallet.press('Make all honest');
    await page.getByLabel(`How ${node} lies`).selectOption(fault);
    await wallet.settled();
    await expect(wallet.balance).toHaveText('8,400 TEST');
    return wallet.endpoint(node);
  };
  for (const [turn, [fault, code, claim, drawing]] of LIES.entries()) {
    await expect(await misbehave(turn, fault), fault).toContainText(`${code}Set aside`);
    await expect(wallet.claim, fault).toHaveText(claim);
    await expect(wallet.tree, fault).toHaveAccessibleName(drawing);
  }
  await page.getByRole('radio', { name: 'Proven' }).check();
  await expect(wallet.tree).toHaveAccessibleName(/^Signed root \w+…; Everyday; ∅ Unused; Savings$/);
  for (const [turn, [fault, code]] of BREAKS.entries()) {
    await expect(await misbehave(turn, fault), fault).toContainText(`${code}Failing`);
    await expect(wallet.unverified, fault).toContainText('No endpoint has been caught lying');
  }

  await wallet.press('Make all lie');
  await expect(wallet.balance).toHaveText('INVALID_PROOF');
  await expect(wallet.card.getByRole('radiogroup')).not.toContainText(/\d/);
  // With no honest path to compare, the false node cannot be known.
  await expect(wallet.tree).toHaveAccessibleName(/^Broke here[^;]*$/);
  await page.getByRole('switch', { name: 'Lie: node-3' }).uncheck();
  await expect(wallet.balance).toHaveText('8,400 TEST');
  await expect(wallet.endpoint('node-2')).toContainText('Set aside');

  await wallet.press('Make all honest');
  await page.getByRole('switch', { name: 'fork' }).check();
  await expect(wallet.balance).toHaveText('FORK_DETECTED');
  await expect(page.getByRole('region', { name: 'Endpoints' })).toContainText('A fourth endpoint');
  await page.getByRole('switch', { name: 'fork' }).uncheck();
  await expect(wallet.balance).toHaveText('8,400 TEST');
});

test('sends, goes offline on its cache, and catches up across new validators', async ({ page }) => {
  await page.clock.install();
  const wallet = await openPaused(page);
  const send = async (amount: string, outcome: string | RegExp) => {
    await page.getByLabel('Send TEST').fill(amount);
    await wallet.press('Send');
    await expect(wallet.card).toContainText(outcome);
  };
  await page.getByRole('radio', { name: /^Unused/ }).check();
  await expect(wallet.proven).toContainText('Proven absence');
  await page.getByLabel('Send to').selectOption({ label: 'to Unused' });
  await send('1,5', 'Type an amount above zero');
  await send('99999', 'Everyday holds only');
  await send(' 1,000.000000001 ', /Sent 1,000.000000001 TEST, proven to be in block 120,\d+/);
  await expect(wallet.proven).toContainText('Proven balance1,000.000000001 TEST');

  await page.getByLabel('Watch any address').fill('alice');
  await wallet.press('Watch');
  await expect(page.getByRole('alert')).toContainText('Address must be oasis1');

  await page.getByRole('switch', { name: 'Offline' }).check();
  await expect(wallet.proven).toContainText(/Proven balance, \d+ s old1,000.000000001 TEST/);
  await expect(wallet.nodes).toContainText(/^0 nodes from the network[1-9]\d* nodes from the cache/);
  await page.clock.fastForward('03:00');
  await expect(wallet.proven).toContainText(/Proven balance, \d+ min old/);
  await send('1', 'Not sent: the wallet was offline');
  await wallet.press('Try a stranger’s');
  await expect(wallet.balance).toHaveText('UNAVAILABLE');
  await wallet.press('Skip 120,000 blocks');
  await expect(wallet.sync).toContainText('Stalled: UNAVAILABLE');
  await expect(wallet.sync.locator('.sync')).toHaveClass(/warn/);

  await page.getByRole('progressbar').evaluate((bar) => {
    const seen: number[] = ((window as any).seen = []);
    new MutationObserver(() => seen.push(Number(bar.ariaValueNow))).observe(bar, { attributes: true });
  });
  await page.getByRole('switch', { name: 'Offline' }).uncheck();
  await expect(wallet.proven).toContainText('Proven balance310 TEST');
  await expect(wallet.sync).toContainText(/Crossed 120,000 blocks to catch up in [3-9] signed steps/);
  const seen = await page.evaluate<number[]>('seen');
  expect(seen.filter((percent) => percent > 0 && percent < 100).length).toBeGreaterThan(1);
  expect(seen.at(-1)).toBe(100);
});
