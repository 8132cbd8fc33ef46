import { onTestFinished } from 'vitest';
import { keybaseDevnet } from '../../../src/devnet/keybase/index.js';
import { createClient, inlineEngine } from '../../../src/index.js';
import { keybase, skipPointers } from '../../../src/systems/keybase/index.js';

export { codeOf, failure, hex } from '../client/harness.js';

export const engine = inlineEngine();
export const keyAt = (i: number) => i.toString(16).padStart(2, '0').repeat(16);
export const versionOf = ({ root, height }) => ({ seqno: height, root });

/** Adds versions, each of which changes key 1 to its seqno. */
export function grow(history, count: number) {
  for (let i = 0; i < count; i++) {
    history.commit({ state: [[keyAt(1), Uint8Array.of(Number(history.head().height) + 1)]] });
  }
  return history.head();
}

export function devnet(options = {}) {
  const net = keybaseDevnet({
    state: [
      [keyAt(1), '01'],
      [keyAt(2), 'aa'],
    ],
    ...options,
  });
  onTestFinished(() => net.close());
  return net;
}

/** By default: one new honest endpoint, followed from seqno 1. */
export function connect(net, options: Record<string, unknown> = {}) {
  const {
    calls,
    endpoints = calls ? undefined : [net.endpoint()],
    config,
    fetch = net.fetch,
    ...rest
  } = options;
  const client = createClient({
    system: keybase({ endpoints: endpoints?.map(({ url }) => url), calls, fetch, config }),
    trust: skipPointers(versionOf(net.head(1))),
    engine,
    ...rest,
    limits: { retries: 0, ...rest.limits },
  });
  onTestFinished(() => client.close());
  return client;
}
