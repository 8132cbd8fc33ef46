import { onTestFinished } from 'vitest';
import { cometbft } from '../../../src/cometbft/index.js';
import { type CosmosDevnet, type CosmosDevnetOptions, cosmosDevnet } from '../../../src/devnet/index.js';
import type { Fault } from '../../../src/devnet/network.js';
import { type ClientOptions, createClient, inlineEngine } from '../../../src/index.js';
import type { Fetch } from '../../../src/rpc/endpoint.js';
import { type CosmosShape, cosmos } from '../../../src/systems/cosmos/system.js';

const engine = inlineEngine();

export function devnet(options?: CosmosDevnetOptions) {
  const net = cosmosDevnet({
    balances: { alice: { uatom: 1000n, uosmo: 5n }, bob: { uatom: 7n } },
    ...options,
  });
  onTestFinished(() => net.close());
  return net;
}

type Options = Partial<ClientOptions<CosmosShape>> & {
  faults?: (Fault | null)[];
  fetch?: Fetch;
  chainId?: string;
};

export function connect(
  net: CosmosDevnet,
  { faults = [null], fetch = net.fetch, chainId = net.chainId, ...rest }: Options = {},
) {
  const client = createClient({
    system: cosmos({ endpoints: faults.map((fault) => net.endpoint({ fault }).url), chainId, fetch }),
    trust: cometbft({ ...net.checkpoint(), trustingPeriodMs: 86_400_000 }),
    engine,
    limits: { retries: 0 },
    ...rest,
  });
  onTestFinished(() => client.close());
  return client;
}

/** A proxy that lets `edit` change each call's result. */
export function editing(net: CosmosDevnet, edit: (result: never, call: never) => void): Fetch {
  return async (url, init) => {
    const reply = await (await net.fetch(url, init)).json();
    if (reply.result) edit(reply.result as never, JSON.parse(init.body as string) as never);
    return Response.json(reply);
  };
}

export async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
