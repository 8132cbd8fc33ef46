/** Rewrites test/fixtures/cosmos from the Go chain: `npm run record:cosmos`. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { CHECKS, connect } from './checks.js';
import { startCosmosNode } from './node.js';
import { type Recording, replay } from './replay.js';
import { playStory } from './story.js';

const directory = new URL('../../fixtures/cosmos/', import.meta.url);
const node = await startCosmosNode();
try {
  const story = await playStory(node);
  const replies: Recording['replies'] = {};
  for (const check of Object.values(CHECKS)) {
    const client = connect(story, node.url, replay(replies, node.url));
    await check(client, story).finally(() => client.close());
  }
  const recording: Recording = { story, time: Date.now(), replies };
  mkdirSync(directory, { recursive: true });
  writeFileSync(new URL('go-node.json', directory), `${JSON.stringify(recording, null, 1)}\n`);
} finally {
  await node.stop();
}
