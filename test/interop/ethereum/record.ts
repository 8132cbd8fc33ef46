/** Rewrites test/fixtures/ethereum from the go-ethereum node: `npm run record:ethereum`. */
import { writeFileSync } from 'node:fs';
import { CHECKS, connect } from './checks.js';
import { type Recording, replay } from './replay.js';
import { playStory, startGeth } from './story.js';

const node = await startGeth();
try {
  const recording: Recording = { story: await playStory(node), results: {} };
  for (const check of Object.values(CHECKS)) {
    const client = connect(recording.story, node.url, replay(recording.results, node.rpc));
    await check(client, recording.story).finally(() => client.close());
  }
  const file = new URL('../../fixtures/ethereum/go-node.json', import.meta.url);
  writeFileSync(file, `${JSON.stringify(recording, null, 1)}\n`);
} finally {
  await node.stop();
}
