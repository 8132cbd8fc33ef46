import { expect, expectAccessible, test } from './support/demo.js';

test('the skip path follows the keyboard, and only an invented future goes uncaught', async ({ page }) => {
  const verdict = page.getByRole('region', { name: 'Verdict' });
  const expectVerdict = (title: string) =>
    expect(verdict.getByRole('heading', { level: 2 })).toHaveText(title, { timeout: 20_000 });
  const drawing = page.getByRole('img', { name: /^Skip path/ });

  await page.goto('./#/history');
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
  await expect(drawing).toHaveAccessibleName('Skip path: 11');
  await page.keyboard.press('ArrowDown');
  await expectVerdict('Fork caught');
  await expect(verdict).toContainText('FORK_DETECTED');
  await page.keyboard.press('ArrowDown');
  await expectVerdict('Not caught');
  await expect(verdict).toContainText('unsigned');
  await expectAccessible(page);
  expect((await drawing.boundingBox())!.width).toBeLessThan(360);
});
