// The built demo, under its own Content-Security-Policy, used as a visitor would.
import { expect, test, type Page } from '@playwright/test';

const TREASURY = '1,250,000 TEST';
const NODES = ['node-1', 'node-2', 'node-3'];
const FAULTS = [
  ['wrong-value', 'INVALID_PROOF', 'Set aside'],
  ['false-absence', 'INVALID_PROOF', 'Set aside'],
  ['omit-key', 'INCOMPLETE_PROOF', 'Set aside'],
  ['old-root', 'INVALID_PROOF', 'Set aside'],
  ['slow', 'UNAVAILABLE', 'Failing'],
  ['garbage', 'UNAVAILABLE', 'Failing'],
  ['endless', 'LIMIT_EXCEEDED', 'Failing'],
  ['down', 'UNAVAILABLE', 'Failing'],
  ['rate-limited', 'UNAVAILABLE', 'Failing'],
] as const;

const verdict = (page: Page) => page.getByRole('region', { name: 'Verdict' });
const failures = (page: Page) => verdict(page).getByRole('listitem');
const fact = (page: Page, name: string) => verdict(page).locator(`dt:text-is("${name}") + dd`);
const behaviour = (page: Page, node: string) => page.getByLabel(`Behaviour of ${node}`);
const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();

async function expectVerdict(page: Page, title: string, text = '') {
  await expect(verdict(page)).toHaveAttribute('aria-busy', 'false', { timeout: 20_000 });
  await expect(verdict(page).getByRole('heading', { level: 2 })).toHaveText(title);
  await expect(verdict(page)).toContainText(text);
}

async function lookUp(page: Page, mode: 'Key' | 'Prefix', text: string) {
  await page.getByRole('radio', { name: mode }).check();
  await page.getByRole('textbox').fill(text);
  await press(page, 'Look up');
}

let complaints: string[];

test.beforeEach(async ({ page }) => {
  complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  await page.addInitScript(() =>
    addEventListener('securitypolicyviolation', (event) =>
      console.error(`Refused by ${event.effectiveDirective}`),
    ),
  );
  await page.goto('./#/oasis');
  await expectVerdict(page, 'Proven value', TREASURY);
});

test.afterEach(() => expect(complaints).toEqual([]));

test('opens on a proven read, repeats it from the cache, and follows new blocks', async ({ page }) => {
  await expect(fact(page, 'Root')).toHaveText(/^0x[0-9a-f]{64}$/);
  await expect(fact(page, 'Trusted by')).toContainText('quorum');
  await expect(fact(page, 'Source')).toHaveText('The network');
  await expect(fact(page, 'Cost')).toContainText('3 for the head');

  // A new block between two reads costs a request.
  await expect(async () => {
    await press(page, 'Look up');
    await expect(fact(page, 'Cost')).toHaveText('0 requests', { timeout: 500 });
  }).toPass();
  await expect(fact(page, 'Source')).toContainText('The cache');

  await press(page, 'one that changes');
  await expectVerdict(page, 'Proven value', 'pool/faucet');
  const height = Number(await fact(page, 'Height').textContent());
  const funds = await verdict(page).locator('.value').textContent();
  await expect(async () => {
    await press(page, 'Look up');
    expect(Number(await fact(page, 'Height').textContent())).toBeGreaterThan(height);
  }).toPass();
  await expect(verdict(page).locator('.value')).not.toHaveText(funds!);
});

test('tells values, absences, ranges and bad input apart', async ({ page }) => {
  await lookUp(page, 'Key', 'pool/bonus');
  await expectVerdict(page, 'Proven absence');
  await lookUp(page, 'Key', ` 0X${Buffer.from('pool/treasury').toString('hex').toUpperCase()} `);
  await expectVerdict(page, 'Proven value', TREASURY);
  await lookUp(page, 'Key', '0x51');
  await expectVerdict(page, 'Proven value', '0x4705f5e100000000');
  await lookUp(page, 'Key', '0x5');
  await expectVerdict(page, 'Typed error', 'INVALID_INPUT');

  await lookUp(page, 'Prefix', 'pool/');
  await expectVerdict(page, 'Complete range');
  await expect(verdict(page).locator('td:first-child')).toHaveText([
    'pool/faucet',
    'pool/fees',
    'pool/rewards',
    'pool/treasury',
  ]);
  await lookUp(page, 'Prefix', 'nothing/');
  await expectVerdict(page, 'Proven absence');
  await lookUp(page, 'Prefix', '');
  await expectVerdict(page, 'Proven start of the range', 'More follow');
});

test('catches every fault, on any endpoint, and still gives the true value', async ({ page }) => {
  for (const [i, [fault, code, health]] of FAULTS.entries()) {
    await test.step(fault, async () => {
      const node = NODES[i % NODES.length];
      await behaviour(page, node).selectOption(fault);
      await expectVerdict(page, 'Proven value', TREASURY);
      await expect(failures(page)).toContainText([`${node} ${code}`]);
      await expect(page.getByRole('listitem', { name: node })).toContainText(health);
      await behaviour(page, node).selectOption('');
      await expectVerdict(page, 'Proven value', TREASURY);
      await expect(failures(page)).toHaveCount(0);
    });
  }
});

test('catches a key left out of a range, and says when there is none to leave out', async ({ page }) => {
  await press(page, 'a prefix');
  await behaviour(page, 'node-2').selectOption('omit-key');
  await expectVerdict(page, 'Complete range', '4 keys');
  await expect(failures(page)).toContainText(['node-2 INCOMPLETE_PROOF']);

  await press(page, 'a missing key');
  await behaviour(page, 'node-1').selectOption('false-absence');
  await expectVerdict(page, 'Proven absence', 'nothing to hide');
});

test('gives a typed error and no value when no endpoint is honest', async ({ page }) => {
  await press(page, 'Make all lie');
  await expectVerdict(page, 'Typed error');
  await expect(verdict(page).locator('.value')).toHaveText('INVALID_PROOF');
  await expect(failures(page)).toContainText(NODES.map((node) => `${node} INVALID_PROOF`));
  await expect(verdict(page)).not.toContainText('1,250,000');

  await behaviour(page, 'node-3').selectOption('down');
  await expectVerdict(page, 'Typed error');
  await expect(verdict(page).locator('.value')).toHaveText('UNAVAILABLE');
  await expect(failures(page)).toHaveCount(3);

  await press(page, 'Make all honest');
  await expectVerdict(page, 'Proven value', TREASURY);
  await expect(behaviour(page, 'node-3')).toHaveValue('');
});

test('shows markup as text, under a strict policy', async ({ page }) => {
  await lookUp(page, 'Key', 'memo');
  await expectVerdict(page, 'Proven value', '<b>Markup</b>');
  await lookUp(page, 'Key', '<i>typed</i>');
  await expectVerdict(page, 'Proven absence', '<i>typed</i>');

  const policy = await page.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute('content');
  expect(policy).toContain("default-src 'none'");
  expect(policy!.match(/[\w-]*unsafe[\w-]*/g)).toEqual(['wasm-unsafe-eval']);
});

test('works by keyboard at phone width, from an unknown address', async ({ page }) => {
  await page.setViewportSize({ width: 320, height: 640 });
  await page.goto('./#/no-such-view');
  await page.reload();
  await expectVerdict(page, 'Proven balance');
  expect(
    await page.locator('html').evaluate((html) => html.scrollWidth - html.clientWidth),
  ).toBeLessThanOrEqual(0);
  await page.getByRole('link', { name: 'Oasis state' }).press('Enter');
  await expectVerdict(page, 'Proven value', TREASURY);
  await expect(page.getByRole('link', { name: 'Oasis state' })).toHaveAttribute('aria-current', 'page');

  await page.getByRole('radio', { name: 'Key' }).press('ArrowRight');
  await page.keyboard.press('Tab');
  await page.keyboard.type('account/12');
  await page.keyboard.press('Enter');
  await expectVerdict(page, 'Complete range', '10 keys');

  await behaviour(page, 'node-1').pressSequentially('L');
  await expect(failures(page)).toContainText(['node-1 INCOMPLETE_PROOF']);
  await expect(behaviour(page, 'node-1')).toBeFocused();
  expect(
    await page.locator('html').evaluate((html) => html.scrollWidth - html.clientWidth),
  ).toBeLessThanOrEqual(0);
});
