import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, test, vi } from 'vitest';
import { CHECKS, connect } from '../../interop/cosmos/checks.js';
import { type Recording, replay } from '../../interop/cosmos/replay.js';

const { story, time, replies }: Recording = JSON.parse(
  readFileSync(new URL('../../fixtures/cosmos/go-node.json', import.meta.url), 'utf8'),
);

beforeAll(() => void vi.useFakeTimers({ toFake: ['Date'], now: time }));
afterAll(() => void vi.useRealTimers());

test.each(Object.entries(CHECKS))('recorded from a real node: %s', async (_, check) => {
  const client = connect(story, 'http://127.0.0.1', replay(replies));
  await check(client, story).finally(() => client.close());
});
