import { readFileSync } from 'node:fs';
import { test } from 'vitest';
import { CHECKS, connect } from '../../interop/ethereum/checks.js';
import { type Recording, replay } from '../../interop/ethereum/replay.js';

const { story, results }: Recording = JSON.parse(
  readFileSync(new URL('../../fixtures/ethereum/go-node.json', import.meta.url), 'utf8'),
);

test.each(Object.entries(CHECKS))('recorded from go-ethereum: %s', async (_, check) => {
  const client = connect(story, 'http://127.0.0.1', replay(results));
  await check(client, story).finally(() => client.close());
});
