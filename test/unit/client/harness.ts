import { onTestFinished } from 'vitest';
import { oasisDevnet, type OasisDevnetOptions } from '../../../src/devnet/index.js';
import { type ClientOptions, MerklightError, type Status } from '../../../src/index.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';
import type { OasisOptions, OasisShape } from '../../../src/systems/oasis/system.js';

const engine = inlineEngine();

export const hex = (bytes: Uint8Array | null) => bytes && Buffer.from(bytes).toString('hex');

/** Distinct keys, spread evenly over the tree. */
export const keyAt = (i: number) => (Math.imul(i, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0');
export const valueAt = (i: number) => i.toString(16).padStart(6, '0');
export const entries = (count: number) =>
  Array.from({ length: count }, (_, i): [string, string] => [keyAt(i), valueAt(i)]);
export const sorted = (pairs: Iterable<[string, string]>) => [...pairs].sort(([a], [b]) => (a < b ? -1 : 1));

export function devnet(options?: OasisDevnetOptions) {
  const net = oasisDevnet(options);
  onTestFinished(() => net.close());
  return net;
}

export type Options = Partial<Omit<ClientOptions<OasisShape>, 'system'>> &
  Omit<OasisOptions, 'endpoints'> & { endpoints?: { url: string }[] };

/** By default: one honest endpoint, and the devnet's present head, pinned. */
export function connect(net: ReturnType<typeof devnet>, options: Options = {}) {
  const { endpoints = [net.endpoint()], fetch = net.fetch, runtime, chainContext, ...rest } = options;
  const system = oasis({ endpoints: endpoints.map(({ url }) => url), fetch, runtime, chainContext });
  const client = createClient({ system, trust: pinned(net.head()), engine, ...rest });
  const events: Status[] = [];
  client.on('status', (status) => events.push(status));
  onTestFinished(() => client.close());
  return { ...client, events, read: async (key: string) => hex((await client.get(key)).value) };
}

/** A user's own source, which takes the devnet's word. */
export const following = (net: ReturnType<typeof devnet>) => ({ name: 'own', latest: () => net.head() });

export async function drain<T extends { key: Uint8Array; value: Uint8Array | null }>(
  items: AsyncIterable<T>,
) {
  const pairs = [];
  for await (const { key, value } of items) pairs.push([hex(key), hex(value)]);
  return pairs;
}

export async function failure(work: Promise<unknown>) {
  const outcome = await work.catch((error: unknown) => error);
  if (outcome instanceof MerklightError) return outcome;
  throw new Error('Expected a MerklightError.', { cause: outcome });
}

export const codeOf = async (work: Promise<unknown>) => (await failure(work)).code;
