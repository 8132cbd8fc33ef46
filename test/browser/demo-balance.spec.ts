import { expect, test } from '@playwright/test';

test('opens on a proven balance, follows the chain, and refuses a fork and a wrong checkpoint', async ({
  page,
}) => {
  const complaints: string[] = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  const verdict = page.getByRole('region', { name: 'Verdict' });
  const press = (name: string) => page.getByRole('button', { name }).click();
  const expectValue = async (value: string | RegExp) => {
    await expect(verdict).toHaveAttribute('aria-busy', 'false', { timeout: 20_000 });
    await expect(verdict.locator('.value')).toHaveText(value);
  };

  await page.goto('./');
  await expectValue('1,000 TEST');
  await expect(verdict).toContainText('250 TEST in 2 delegations');
  for (const name of ['Move 10 TEST', 'Skip a million', 'Replace every validator']) await press(name);
  await page.getByLabel('Behaviour of node-2').selectOption('wrong-value');
  await expectValue('1,010 TEST');
  await expect(verdict).toContainText(/1,001,\d{3} blocks past the checkpoint/);
  await expect(verdict).toContainText('node-2 INVALID_PROOF');

  await page.getByRole('checkbox').check();
  await expectValue('FORK_DETECTED');
  await page.getByRole('checkbox').uncheck();
  await page.getByLabel('Checkpoint hash').fill('ab'.repeat(32));
  await press('Prove');
  await expectValue('INVALID_PROOF');
  expect(complaints).toEqual([]);
});
