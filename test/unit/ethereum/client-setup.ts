import { onTestFinished } from 'vitest';
import { ethereumDevnet } from '../../../src/devnet/ethereum/index.js';
import { createClient, inlineEngine, quorum } from '../../../src/index.js';
import { ethereum } from '../../../src/systems/ethereum/index.js';

export const ALICE = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';
export const TOKEN = `0x${'70'.repeat(20)}`;
export const NOBODY = `0x${'00'.repeat(19)}01`;
export const slotKeys = (count: number) =>
  Array.from({ length: count }, (_, slot) => ({ address: TOKEN, slot }));

/** `intercept` may answer a call in the devnet's place, or change its parameters. */
export function setUp({
  keepVersions,
  intercept,
}: { keepVersions?: number; intercept?: (call: any) => object | void } = {}) {
  const storage = Array.from({ length: 40 }, (_, i) => [i, 100 + i] as const);
  const net = ethereumDevnet({
    keepVersions,
    accounts: { [ALICE]: { balance: 5n, nonce: 2 }, [TOKEN]: { code: '0x6001', storage } },
  });
  onTestFinished(() => net.close());
  const calls: any[] = [];
  const fetch = async (url: string, init: RequestInit) => {
    const call = JSON.parse(init.body as string);
    calls.push(call);
    const reply = intercept?.(call);
    return reply ? Response.json(reply) : net.fetch(url, { ...init, body: JSON.stringify(call) });
  };
  function open({
    endpoints = [net.endpoint()],
    trust = quorum({ threshold: 1 }),
    chainId,
    store,
    limits,
  }: any = {}) {
    const system = ethereum({ endpoints: endpoints.map(({ url }: any) => url), fetch, chainId });
    const client = createClient({
      system,
      trust,
      store,
      engine: inlineEngine(),
      limits: { retries: 0, refreshMs: 600_000, ...limits },
    });
    onTestFinished(() => client.close());
    return client;
  }
  const slotsAsked = () =>
    calls
      .splice(0)
      .filter(({ method }) => method === 'eth_getProof')
      .map(({ params }) => params[1].length);
  return { net, open, calls, slotsAsked };
}
