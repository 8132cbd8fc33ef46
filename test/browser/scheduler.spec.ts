import { expect, test } from './support/fixtures.js';

test('tasks survive a reload, and two tabs run each of them once', async ({ tab }) => {
  const ids = Array.from({ length: 20 }, (_, i) => `${10 + i}`);
  await tab.evaluate(async ({ load }, ids) => {
    const { createScheduler } = await load('merklight/scheduler');
    const { indexedDbStore } = await load('merklight/store');
    const scheduler = createScheduler({ store: indexedDbStore('tasks') });
    for (const id of ids) await scheduler.schedule({ id, task: 'mark' });
  }, ids);
  await tab.reload();

  const tabs = [tab, await tab.newTab()];
  for (const each of tabs) {
    await each.evaluate(async ({ load, state }) => {
      const { createScheduler } = await load('merklight/scheduler');
      const { indexedDbStore } = await load('merklight/store');
      state.ran = [];
      state.store = indexedDbStore('tasks');
      const mark = async (_, { id, store }) => {
        state.ran.push(id);
        await store.write([[id, '01']]);
        // Each tab holds its first task until the other has one too, so that they overlap.
        await state.store.write([[state.side, '01']]);
        while ((await state.store.getMany(['aa', 'bb'])).includes(null));
      };
      state.side = (await state.store.get('cc')) ? 'bb' : 'aa';
      await state.store.write([['cc', '01']]);
      state.tick = createScheduler({ store: state.store, handlers: { mark }, timeoutMs: 600_000 }).tick();
    }, null);
  }
  const ran = [];
  for (const each of tabs)
    ran.push(await each.evaluate(({ state }) => state.tick.then(() => state.ran), null));
  expect(ran.flat().sort()).toEqual(ids);
  const marks = await tab.evaluate(({ state }, ids) => state.store.getMany(ids), ids);
  expect(marks).toEqual(ids.map(() => Uint8Array.of(1)));
});
