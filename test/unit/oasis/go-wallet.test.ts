import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, vi } from 'vitest';
import { type Recording, replay } from '../../interop/support/oasis-replay.js';
import { checkWallet } from '../../interop/support/oasis-wallet-checks.js';

const recording: Recording = JSON.parse(
  readFileSync(new URL('../../fixtures/oasis/go-wallet.json', import.meta.url), 'utf8'),
);

beforeAll(() => void vi.useFakeTimers({ toFake: ['Date'], now: recording.story.tip.time + 1000 }));
afterAll(() => void vi.useRealTimers());

checkWallet(() => ({ story: recording.story, url: 'http://127.0.0.1', fetch: replay(recording) }));
