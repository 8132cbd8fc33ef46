import { expect, test } from '../browser/support/fixtures.js';
import { goTrees } from './iden3/trees.js';

test('two tabs that write one IndexedDB tree at once reach the root that Go does', async ({ tab }) => {
  const { adds, updates, root } = (await goTrees(1, 0, [60]))[0]!;
  const tabs = [tab, await tab.newTab()];
  for (const [i, each] of tabs.entries()) {
    await each.evaluate(
      async ({ load, state }, leaves) => {
        const { indexedDbStore } = await load('merklight/store');
        const { openTree } = await load('merklight/iden3');
        const tree = await openTree({ store: indexedDbStore('wallet'), maxDepth: 64 });
        // Left running, so that the other tab's writes meet these.
        state.writes = Promise.all(leaves.map(([key, value]) => tree.add(key, value)));
      },
      adds.filter((_, at) => at % 2 === i),
    );
  }
  for (const each of tabs) await each.evaluate(async ({ state }) => void (await state.writes), null);
  await tab.reload();
  const reached = await tab.evaluate(async ({ load }, updates) => {
    const { indexedDbStore } = await load('merklight/store');
    const { openTree } = await load('merklight/iden3');
    const tree = await openTree({ store: indexedDbStore('wallet') });
    for (const [key, value] of updates) await tree.update(key, value);
    return tree.root();
  }, updates);
  expect(reached).toBe(BigInt(root));
});
