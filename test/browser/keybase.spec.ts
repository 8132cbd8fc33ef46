import { pageProblems, workerReplies } from './support/client.js';
import { expect, test, type Tab } from './support/fixtures.js';

const TEAM = '5f'.repeat(16);
const ABSENT = '5e'.repeat(16);

/** The devnet runs in the page. The same commits give the same roots, so a reload can rebuild it. */
const start = (tab: Tab) =>
  tab.evaluate(async ({ load, state }, team) => {
    const [{ createClient }, { keybaseDevnet }, { keybase, skipPointers }] = await Promise.all(
      ['merklight', 'merklight/devnet', 'merklight/keybase'].map(load),
    );
    const net = (state.net = keybaseDevnet());
    const { height: seqno, root } = net.head();
    state.growTo = (last: number) => {
      for (let next = Number(net.head().height) + 1; next <= last; next++) {
        net.commit({ state: [[team, Uint8Array.of(next >> 8, next)]] });
      }
      return net.head();
    };
    // Every client is given seqno 1 alone, which each history here extends: only the store knows better.
    state.connect = (...histories: any[]) =>
      createClient({
        system: keybase({ endpoints: histories.map((history) => history.endpoint().url), fetch: net.fetch }),
        trust: skipPointers({ seqno, root }),
        limits: { retries: 0 },
      });
    state.syncWith = async (...histories: any[]) => {
      const client = state.connect(...histories);
      const outcome = await client.sync().catch((error: unknown) => error);
      await client.close();
      return outcome;
    };
  }, TEAM);

test('follows 1,000 versions, reloads, and then refuses a rollback and a fork', async ({ tab }) => {
  await start(tab);
  const followed = await tab.evaluate(
    async ({ state }, keys) => {
      const client = state.connect(state.net);
      const steps = [];
      for (let seqno = 1, gap = 1; seqno < 1000; gap++) {
        seqno = Math.min(1000, seqno + gap);
        const expected = state.growTo(seqno);
        const { root, height } = await client.sync();
        steps.push({ expected, head: { root, height } });
      }
      const { values } = await client.getMany(keys);
      await client.close();
      return { steps, values };
    },
    [TEAM, ABSENT],
  );
  for (const { head, expected } of followed.steps) expect(head).toEqual(expected);
  const last = followed.steps.at(-1)!.head;
  expect(last.height).toBe(1000n);
  expect(followed.values).toEqual([Uint8Array.of(1000 >> 8, 1000), null]);
  expect(await workerReplies(tab)).toBeGreaterThan(0);
  expect(await pageProblems(tab)).toEqual([]);

  await tab.reload();
  await start(tab);
  const after = await tab.evaluate(async ({ state: { net, growTo, syncWith } }) => {
    growTo(1000);
    const rolledBack = net.branch();
    rolledBack.rollBack(900);
    const rewritten = net.branch();
    rewritten.fork(900);
    const rollback = await syncWith(rolledBack);
    const sameSeqno = await syncWith(rewritten);
    rewritten.commit();
    const laterSeqno = await syncWith(rewritten);
    const honest = await syncWith(net);

    growTo(1010);
    const forked = net.branch();
    forked.fork(1000);
    return { rollback, sameSeqno, laterSeqno, honest, fork: await syncWith(net, forked) };
  });
  expect(after.rollback).toMatchObject({ name: 'MerklightError', code: 'STALE_HEAD' });
  expect(after.sameSeqno).toMatchObject({ name: 'MerklightError', code: 'FORK_DETECTED' });
  expect(after.laterSeqno).toMatchObject({ name: 'MerklightError', code: 'FORK_DETECTED' });
  expect(after.honest).toMatchObject(last);
  expect(after.fork).toMatchObject({ name: 'MerklightError', code: 'FORK_DETECTED' });
  expect(await pageProblems(tab)).toEqual([]);
});
