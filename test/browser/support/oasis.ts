import { createHash } from 'node:crypto';
import { openClient, type ClientSetup } from './client.js';
import { test as base } from './fixtures.js';

export const bytes = (text: string) => new TextEncoder().encode(text);
export const keyOf = (i: number) => bytes(`account/${String(i).padStart(4, '0')}`);
export const valueOf = (i: number) => new Uint8Array(createHash('sha256').update(String(i)).digest());
export const entriesOf = (start: number, end: number) =>
  Array.from({ length: end - start }, (_, i) => [keyOf(start + i), valueOf(start + i)]);
export const ABSENT = bytes('account/0500x');

interface Fixtures {
  /** A devnet that holds `entriesOf(0, 2000)`. */
  net: any;
  /** A new endpoint of the devnet, over HTTP. */
  endpoint(fault?: string): Promise<{ url: string; requests(): number }>;
  /** A client in the tab; by default pinned to the devnet's present head. */
  connect(endpoints: { url: string }[], setup?: Partial<ClientSetup>): ReturnType<typeof openClient>;
}

export const test = base.extend<Fixtures>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from the pattern
  net: async ({}, use) => {
    const { oasisDevnet } = await import('merklight/devnet');
    const net = oasisDevnet({ state: entriesOf(0, 2000) });
    await use(net);
    net.close();
  },
  endpoint: ({ net, serve }, use) => use((fault) => serve(net.endpoint({ fault }).handler)),
  connect: ({ net, tab }, use) =>
    use((endpoints, setup) => {
      const { root, height } = net.head();
      return openClient(tab, {
        system: ['oasis', { endpoints: endpoints.map(({ url }) => url), chainContext: net.chainContext }],
        trust: ['pinned', { root, height }],
        ...setup,
      });
    }),
});
