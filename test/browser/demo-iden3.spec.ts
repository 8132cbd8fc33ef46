import { expect, expectAccessible, test } from './support/demo.js';

test('a credential is checked, revoked and checked again, and no lie brings it back', async ({ page }) => {
  const verdict = page.getByRole('region', { name: 'Verdict' });
  const list = (name: string) => verdict.getByRole('list', { name, exact: true });
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const expectVerdict = async (title: string) => {
    await expect(verdict).toHaveAttribute('aria-busy', 'false', { timeout: 20_000 });
    await expect(verdict.getByRole('heading', { level: 2 })).toHaveText(title);
  };

  await page.goto('./#/revocation');
  await expectVerdict('Proven not revoked');
  await expect(list('Established')).toContainText('The claim is in the issuer’s tree');
  await expect(list('Not established')).toContainText('signature');

  await press('Revoke it');
  await expectVerdict('Proven revoked');
  await page.getByLabel('How node-1 lies').selectOption('old-root');
  await expectVerdict('Proven revoked');
  await expect(list('Caught on the way')).toContainText('node-1 INVALID_PROOF');
  await expect(verdict).toContainText('node-2, a Reverse Hash Service');

  await press('Make all lie');
  await expectVerdict('Status unknown');
  await expect(list('What each endpoint did').getByRole('listitem')).toHaveCount(3);

  await press('Make all honest');
  await press('Issue another');
  await expectVerdict('Proven not revoked');
  await expectAccessible(page);
  // At a phone's width now: the verdict comes straight after the buttons that change it.
  const endpoints = page.getByRole('region', { name: 'Endpoints' });
  expect((await verdict.boundingBox())!.y).toBeLessThan((await endpoints.boundingBox())!.y);
});
