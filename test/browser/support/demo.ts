// What the demo's specs share. They run the static build, under its own Content-Security-Policy.
import { expect as baseExpect, test as base, type Page } from '@playwright/test';
import axe from 'axe-core';

/** Patient, as the page signs and verifies a chain of its own. */
export const expect = baseExpect.configure({ timeout: 20_000 });

/** Fails on any uncaught error, logged error or breach of the policy. */
export const test = base.extend({
  async page({ page }, use) {
    base.slow();
    const complaints: string[] = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    await page.addInitScript(() =>
      addEventListener('securitypolicyviolation', (event) =>
        console.error(`Refused by ${event.effectiveDirective}`),
      ),
    );
    await use(page);
    expect(complaints).toEqual([]);
  },
});

/** The page as it stands fits a phone, and passes axe in light and dark. One browser is enough for axe. */
export async function expectAccessible(page: Page) {
  await page.setViewportSize({ width: 360, height: 740 });
  expect(await page.locator('html').evaluate((html) => html.scrollWidth - html.clientWidth)).toBeLessThan(1);
  if (test.info().project.name !== 'chromium') return;
  await page.evaluate(axe.source);
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate<axe.AxeResults>(
      'axe.run({ preload: false, resultTypes: ["violations"] })',
    );
    expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
  }
}

export function walletOn(page: Page) {
  const card = page.getByRole('region', { name: 'Wallet', exact: true });
  const proven = page.getByRole('group', { name: 'With merklight' });
  const unverified = page.getByRole('group', { name: 'Without proofs' });
  return {
    card,
    proven,
    unverified,
    balance: proven.locator('.figure'),
    claim: unverified.locator('.figure'),
    tree: page.getByRole('region', { name: 'Proof', exact: true }).getByRole('img'),
    nodes: page.getByRole('list', { name: 'Nodes' }),
    sync: page.getByRole('region', { name: 'Light client' }),
    endpoint: (name: string) => page.getByRole('listitem', { name }),
    press: (name: string) => page.getByRole('button', { name, exact: true }).click(),
    settled: () => expect(card).toHaveAttribute('aria-busy', 'false'),
  };
}
