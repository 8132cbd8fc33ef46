import { expect, test } from '@playwright/test';

test('the skip path follows the keyboard, and each changed story is caught', async ({ page }) => {
  const complaints: string[] = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  const verdict = page.getByRole('region', { name: 'Verdict' });
  const expectVerdict = (title: string) =>
    expect(verdict.getByRole('heading', { level: 2 })).toHaveText(title, { timeout: 20_000 });
  const drawing = page.getByRole('img', { name: /^Skip path/ });

  await page.goto('./#/keybase');
  await expectVerdict('Proven extension');
  await expect(drawing).toHaveAccessibleName('Skip path: 11, 12, 16, 32, 64, 128, 256, 512, 1000');
  await page.getByLabel('Today').fill('31');
  await page.getByLabel('Today').press('ArrowLeft');
  await expect(drawing).toHaveAccessibleName('Skip path: 11, 12, 16, 30');
  await expect(verdict).toContainText('Root 30 descends from root 11');

  await page.getByRole('radio', { name: /^Tell the truth/ }).press('ArrowDown');
  await expectVerdict('Rewritten history caught');
  await expect(verdict).toContainText('INVALID_PROOF');
  await page.keyboard.press('ArrowDown');
  await expectVerdict('Rollback caught');
  await page.keyboard.press('ArrowDown');
  await expectVerdict('Fork caught');
  await expect(verdict).toContainText('FORK_DETECTED');
  expect(complaints).toEqual([]);
});
