import { setTimeout as pause } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { oasisDevnet } from '../../../src/devnet/index.js';
import { createClient, quorum } from '../../../src/index.js';
import { verifyReceipt } from '../../../src/receipt/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';
import { engine } from './cases.js';

const KEYS = ['01', 'f1'];
const holding = (value: string) => KEYS.map((key) => [key, value] as const);

test('a receipt that moves off a pruned head takes no late proof from it', async () => {
  const net = oasisDevnet({ state: holding('aa'), validators: 1, keepVersions: 1 });
  let releaseLate!: () => void;
  const late = new Promise<void>((resolve) => (releaseLate = resolve));
  let first: Promise<Response>;
  let proofsAsked = 0;

  // The first key is answered at the old head, but arrives after its answer at the new one.
  async function fetch(url: string, init: RequestInit): Promise<Response> {
    const turn = url.includes('StateSync') ? ++proofsAsked : 0;
    if (turn === 1) {
      first = net.fetch(url, init);
      return late.then(() => first);
    }
    if (turn === 2) await first.then(() => net.commit({ state: holding('bb') }));
    if (turn === 4) await pause(100).then(() => (releaseLate(), pause(100)));
    return net.fetch(url, init);
  }
  const client = createClient({
    system: oasis({ endpoints: [net.endpoint().url], fetch }),
    trust: quorum({ threshold: 1 }),
    engine,
    limits: { retries: 0 },
  });
  onTestFinished(() => client.close());

  const text = await client.receipt(KEYS, { allowStale: true });
  const { entries } = await verifyReceipt(text, { system: 'oasis', root: net.head().root }, { engine });
  expect(entries.map(({ value }) => value)).toEqual([Uint8Array.of(0xbb), Uint8Array.of(0xbb)]);
  expect(proofsAsked).toBe(4);
});
