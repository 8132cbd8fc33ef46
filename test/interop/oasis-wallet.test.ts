import { afterAll, beforeAll } from 'vitest';
import { playStory, type Story } from './support/oasis-story.js';
import { checkWallet } from './support/oasis-wallet-checks.js';
import { type OasisServer, startOasisServer } from './support/oasis.js';

let server: OasisServer;
let story: Story;

beforeAll(async () => {
  server = await startOasisServer();
  story = await playStory(server);
}, 600_000);
afterAll(() => server?.stop());

checkWallet(() => ({ story, url: server.url }));
