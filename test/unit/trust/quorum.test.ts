import { describe, expect, it } from 'vitest';
import { quorum } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { type Options, codeOf, connect, devnet, failure, hex } from '../client/harness.js';

const TIME = 1_800_000_000_000;

/** A chain with `blocks` blocks on top of its first. Equal arguments give equal chains. */
function chain(blocks: number, value = '01', keepVersions?: number) {
  const net = devnet({ state: [['aa', value]], now: () => TIME, keepVersions });
  for (let i = 1; i <= blocks; i++) net.commit({ state: [['bb', Uint8Array.of(i)]] });
  return net;
}

/** Each endpoint is served by a devnet of its own, which a test can swap. */
function voters(nets: ReturnType<typeof chain>[], options: Options = {}, delays: number[] = []) {
  const nodes = nets.map((net) => net.endpoint());
  const endpoints = nets.map((_, i) => ({ url: `http://voter-${i}.invalid` }));
  const fetch = async (url: RequestInfo | URL, init?: RequestInit) => {
    const request = new Request(url, init);
    const i = endpoints.findIndex(({ url: origin }) => request.url.startsWith(origin));
    if (delays[i]) await new Promise((resolve) => setTimeout(resolve, delays[i]));
    return nodes[i]!.handler(request);
  };
  const defaults = {
    endpoints,
    fetch,
    trust: quorum({ threshold: 2 }),
    now: () => TIME,
    limits: { retries: 0 },
  };
  const open = (more?: Options) => connect(nets[0]!, { ...defaults, ...options, ...more });
  return { nodes, open, client: open() };
}

describe('quorum', () => {
  it('takes the highest head that enough endpoints have reached', async () => {
    const nets = [chain(5), chain(3), chain(4)];
    const { client } = voters(nets);
    expect(await client.sync()).toEqual({ ...nets[2]!.head(), trust: 'quorum' });
    expect(hex((await client.at(nets[1]!.head().height).get('bb')).value)).toBe('03');
    await expect(client.at(nets[0]!.head().height).get('bb')).rejects.toThrow('word of 2 endpoints');
  });

  it.each([0, 3, 40])('outvotes a liar whose chain has %i blocks', async (blocks) => {
    const honest = chain(3);
    const { client } = voters([chain(blocks, '66'), honest, honest]);
    expect(await client.get('aa')).toMatchObject({ value: Uint8Array.of(1), head: honest.head() });
  });

  it.each([undefined, 2])('is not held back by a quick liar (versions kept: %s)', async (keepVersions) => {
    const honest = chain(40, '01', keepVersions);
    const { client } = voters([chain(1, '66'), honest, honest], {}, [0, 0, 700]);
    expect(await client.sync()).toMatchObject(honest.head());
  });

  it('does not wait for a liar that names a high tip and then falls silent', async () => {
    const nets = [chain(3), chain(4), chain(40, '66')];
    const { client, nodes } = voters(nets, { limits: { requestTimeoutMs: 600_000, deadlineMs: 600_000 } });
    const [liar, silent] = [nodes[2]!, nets[2]!.endpoint({ fault: 'slow' })];
    nodes[2] = { ...liar, handler: (request) => (liar.requests ? silent : liar).handler(request) };
    expect(await client.sync()).toMatchObject(nets[0]!.head());
    expect(silent.requests).toBeGreaterThan(0);
  });

  it('does not wait for a silent endpoint when the other tips are close', async () => {
    const nets = [chain(3), chain(3), chain(4)];
    const { client, nodes } = voters(nets, { limits: { requestTimeoutMs: 600_000, deadlineMs: 600_000 } });
    nodes[0]!.fault = 'slow';
    expect(await client.sync()).toMatchObject(nets[1]!.head());
  });

  it('believes nothing without a quorum, and lists what each endpoint said', async () => {
    const { client, nodes } = voters([chain(2), chain(2, '66'), chain(2)]);
    nodes[2]!.fault = 'down';
    const { code, details } = await failure(client.get('aa'));
    expect([code, details.attempts?.length]).toEqual(['UNAVAILABLE', 3]);
  });

  it('reports two quorums as a fork', async () => {
    const [a, b] = [chain(2), chain(2, '66')];
    const { code, details } = await failure(voters([a, a, b, b]).client.get('aa'));
    expect(code).toBe('FORK_DETECTED');
    expect(details.evidence).toEqual(
      expect.arrayContaining([a, b].map((net) => expect.objectContaining(net.head()))),
    );
  });

  it('refuses a threshold that cannot be met, and an endpoint listed twice', async () => {
    const net = chain(0);
    const { url } = net.endpoint();
    expect(() => quorum({ threshold: 0 })).toThrow('threshold');
    for (const endpoints of [[{ url }], [{ url }, { url: `${url}/` }]]) {
      const sync = async () => connect(net, { endpoints, trust: quorum({ threshold: 2 }) }).sync();
      expect(await codeOf(sync())).toBe('INVALID_INPUT');
    }
  });

  it('rides out an outage until the head is stale, and longer only if allowed', async () => {
    let time = TIME;
    const { client, nodes } = voters([chain(2), chain(2)], { now: () => time });
    await client.get('aa');
    for (const node of nodes) node.fault = 'down';
    time += 60_000;
    expect(await client.read('aa')).toBe('01');
    time += 300_000;
    expect(await failure(client.get('aa'))).toMatchObject({
      code: 'STALE_HEAD',
      details: { ageMs: 360_000 },
    });
    expect(hex((await client.get('aa', { allowStale: true })).value)).toBe('01');
  });

  it('calls an old head stale however many endpoints agree on it', async () => {
    const { client } = voters([chain(2), chain(2)], { now: () => TIME + 3_600_000 });
    expect(await codeOf(client.sync())).toBe('STALE_HEAD');
    expect((await client.sync({ allowStale: true })).time).toBe(TIME);
  });
});

describe('a resumed quorum', () => {
  async function reloading() {
    const store = memoryStore();
    const { client, nodes, open } = voters([chain(4), chain(4)], { store });
    const { head } = await client.get('aa');
    await client.close();
    return { store, nodes, open, head };
  }

  it('reads with no request, also at its height', async () => {
    const { open, head } = await reloading();
    const [client, held] = [open(), open()];
    expect(await client.get('aa')).toEqual({ value: Uint8Array.of(1), head });
    expect(await held.at(head.height).get('aa')).toEqual({ value: Uint8Array.of(1), head });
    expect([client.stats().requests, held.stats().requests]).toEqual([0, 0]);
  });

  it('does not go back with its endpoints', async () => {
    const { open, head, nodes } = await reloading();
    nodes.fill(chain(1).endpoint());
    expect(await open().sync()).toEqual(head);
  });

  it('does not take a head that was believed on other grounds', async () => {
    const { open, nodes } = await reloading();
    for (const node of nodes) node.fault = 'down';
    expect(await codeOf(open({ trust: quorum({ threshold: 1 }) }).get('aa'))).toBe('UNAVAILABLE');
  });

  it('does not take a damaged head', async () => {
    const { open, nodes, store } = await reloading();
    for await (const { key, value } of store.range({ prefix: Buffer.from('head/') })) {
      await store.write([[key, value.with(12, value[12]! ^ 1)]]);
    }
    for (const node of nodes) node.fault = 'down';
    expect(await codeOf(open().get('aa'))).toBe('UNAVAILABLE');
  });
});
