// A client that lives in the page, driven from a spec. It suits any system.
import type { Tab } from './fixtures.js';

export interface ClientSetup {
  /** The entry point and constructor, such as 'oasis', and the constructor's options. */
  system: [name: string, options: object];
  trust: [name: 'pinned' | 'quorum', options: object];
  limits?: object;
  /** Options for `workerEngine`. Without them the client picks its own engine. */
  workerEngine?: object;
}

export async function openClient(tab: Tab, setup: ClientSetup) {
  const id = await tab.evaluate(async ({ load, state }, { system, trust, limits, workerEngine }) => {
    const [core, entry] = await Promise.all([load('merklight'), load(`merklight/${system[0]}`)]);
    const client = core.createClient({
      system: entry[system[0]](system[1]),
      trust: core[trust[0]](trust[1]),
      engine: workerEngine && core.workerEngine(workerEngine),
      limits,
    });
    const events: unknown[] = [];
    client.on('status', (event: unknown) => events.push(event));
    return (state.clients ??= []).push({ client, events }) - 1;
  }, setup);

  const call =
    (method: string) =>
    (...args: unknown[]): Promise<any> =>
      tab.evaluate(({ state }, { id, method, args }) => state.clients[id].client[method](...args), {
        id,
        method,
        args,
      });

  return {
    get: call('get'),
    getMany: call('getMany'),
    sync: call('sync'),
    stats: call('stats'),
    close: call('close'),
    /** The whole range, as [key, value] pairs. */
    range: (options: object) =>
      tab.evaluate(
        async ({ state }, { id, options }) => {
          const entries = [];
          for await (const { key, value } of state.clients[id].client.range(options))
            entries.push([key, value]);
          return entries;
        },
        { id, options },
      ),
    events: (): Promise<any[]> => tab.evaluate(({ state }, id) => state.clients[id].events, id),
  };
}

/** How many calls the page's workers have answered. */
export const workerReplies = (tab: Tab) =>
  tab.evaluate(({ workers }) => workers.reduce((sum, { replies }) => sum + replies, 0));

/** Uncaught errors and CSP violations since the page loaded. */
export const pageProblems = (tab: Tab) => tab.evaluate(({ problems }) => problems);
