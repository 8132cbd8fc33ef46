import { expect, test } from '@playwright/test';

test('loads the peers on a press, can be stopped, and shows a checked result for each race', async ({
  page,
}) => {
  test.slow();
  const complaints: string[] = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto('./#/speed');
  const [toggle, status] = [page.getByRole('main').getByRole('button'), page.getByRole('status')];
  await expect(toggle).toHaveText('Run the comparison', { timeout: 60_000 });
  expect(page.workers()).toEqual([]);

  // In one task, so that no race can end in between.
  await toggle.evaluate((button: HTMLElement) => [button.click(), button.click()]);
  await expect(status).toHaveText('Stopped.');

  await toggle.press('Enter');
  await expect(status).toHaveText(/^(Done|It failed)/, { timeout: 150_000 });
  await expect(status).toContainText('Both sides agreed');
  await expect(page.locator('.headline strong')).toHaveText(Array(3).fill(/^\d+\.\d×$/));
  await expect(page.locator('.time')).toHaveText(Array(6).fill(/^[\d,.]+ µs$/));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
  expect(complaints).toEqual([]);
});
