import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';

const TITLES = {
  Present: 'Proven value',
  Absent: 'Proven absence',
  Forged: 'Invalid',
  Incomplete: 'Could not decide',
  Receipt: /^Proven (receipt|value)$/,
};
const SAMPLES = JSON.parse(readFileSync('web-demo/src/views/inspector/samples.json', 'utf8'));

test('decides the samples of every system, and the visitor’s own files', async ({ page }) => {
  test.slow();
  const complaints: string[] = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto('./#/inspector');
  const verdict = page.getByRole('region', { name: 'Verdict' });
  const field = (name: string) => page.getByLabel(name, { exact: true });
  async function expectVerdict(title: string | RegExp, text = '') {
    await expect(verdict.and(page.locator('[aria-busy=false]')).getByRole('heading')).toHaveText(title, {
      timeout: 30_000,
    });
    if (text) await expect(verdict).toContainText(text);
  }

  for (const [system, { samples }] of Object.entries<any>(SAMPLES)) {
    await page.getByRole('combobox').selectOption(system);
    // The unit tests decide every sample. Here, each verifier must load and each verdict must show.
    const names = system === 'oasis' ? samples.map(({ name }: any) => name) : ['Present', 'Forged'];
    for (const name of names as (keyof typeof TITLES)[]) {
      if (name !== 'Present') await page.getByRole('button', { name }).press('Enter');
      await expectVerdict(TITLES[name]);
    }
  }

  // A chosen file clears the sample's root, outlives a change of system, and its own root is not used.
  const receipt = readFileSync('test/fixtures/receipts/1/cosmos.json', 'utf8');
  const buffer = Buffer.from(`\ufeff${receipt}`, 'utf16le');
  await page.locator('input[type=file]').setInputFiles({ name: 'r.json', mimeType: 'text/plain', buffer });
  await expect(field('Root')).toHaveValue('');
  await page.getByRole('combobox').selectOption('cosmos');
  await field('Root').fill('11'.repeat(32));
  await field('Root').press('Enter');
  await expectVerdict('Invalid', 'ROOT_MISMATCH');
  await field('Root').fill(JSON.parse(receipt).unproven.root);
  await expect(verdict).toBeHidden();
  await field('Root').press('Enter');
  await expectVerdict('Proven receipt', 'bank/0xff');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);

  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(['{"error":"<img src=x>"}'], 'reply.json'));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
  });
  await expectVerdict('Could not decide', '<img src=x>');
  await field('Proof, reply or receipt').fill('00');
  await field('Root').press('Enter');
  await expectVerdict('Could not check', 'give “Key”');
  expect(complaints).toEqual([]);
});
