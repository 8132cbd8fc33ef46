import { afterEach, describe, expect, it, vi } from 'vitest';
import { verifiedHeader } from '../../../src/cometbft/headers.js';
import { cometbft } from '../../../src/cometbft/index.js';
import { oasisDevnet } from '../../../src/devnet/index.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { oasis } from '../../../src/systems/oasis/index.js';

const HOUR = 3_600_000;
const open = [];
afterEach(async () => {
  vi.unstubAllGlobals();
  for (const each of open.splice(0).reverse()) await each.close();
});

function world(options = {}) {
  const clock = { ms: 1_750_000_000_000 };
  const now = () => clock.ms;
  const net = oasisDevnet({ now, ...options });
  const checkpoint = net.checkpoint();
  const honest = net.endpoint().url;
  open.push(net);
  function connect({ endpoints = [honest], fetch = net.fetch, from = checkpoint, ...rest }: any = {}) {
    const trust = cometbft({ ...from, trustingPeriodMs: HOUR });
    const client = createClient({
      system: oasis({ endpoints, fetch }),
      trust,
      engine: inlineEngine(),
      now,
      ...rest,
    });
    const events = [];
    client.on('status', (status) => events.push(status));
    open.push(client);
    return { ...client, events };
  }
  /** An endpoint that answers every request for its newest block with today's. */
  async function frozen() {
    const { url } = net.endpoint();
    const replies = new Map();
    const fetch = async (to, init) => {
      if (!String(to).startsWith(url)) return net.fetch(to, init);
      const key = String(init.body);
      if (!replies.has(key)) replies.set(key, await net.fetch(to, init));
      return replies.get(key).clone();
    };
    await connect({ endpoints: [url], fetch }).sync();
    return { url, fetch };
  }
  return { net, clock, checkpoint, honest, connect, frozen };
}

const failure = (work) =>
  work.then(
    () => expect.unreachable(),
    (error) => error,
  );

describe('following', () => {
  it('jumps a million blocks with two light blocks', async () => {
    const { net, clock, connect } = world();
    clock.ms += 60_000;
    net.skip(1_000_000);
    const client = connect();
    expect(await client.sync()).toEqual({ ...net.head(), trust: 'cometbft' });
    expect(client.stats().requests).toBe(2);
  });

  it('bisects across validator changes, and reports progress', async () => {
    const { net, connect } = world();
    for (let i = 0; i < 3; i++) net.changeValidators();
    const client = connect();
    expect((await client.sync()).root).toEqual(net.head().root);
    const steps = client.events.filter(({ type }) => type === 'progress');
    expect(steps.length).toBeGreaterThan(2);
    expect(steps.at(-1).height).toBe(net.checkpoint().height);
  });

  it('reads at heights on both sides of the checkpoint', async () => {
    const { net, connect } = world();
    const grow = () =>
      Array.from({ length: 14 }, (_, i) => net.commit({ state: [['0x01', Uint8Array.of(i)]] }));
    const [before, from, after] = [grow(), net.checkpoint(), grow()];
    const client = connect({ from });
    for (const head of [after[5], before[0], after[12], after[1], before[13]]) {
      expect((await client.at(head.height).get('0x01')).head.root).toEqual(head.root);
      await client.sync();
    }
    const header = await verifiedHeader(client, before[3].height + 1n, new AbortController().signal);
    expect(header.appHash).toEqual(before[3].root);
    const other = connect({ trust: pinned(net.head()) });
    expect((await failure(verifiedHeader(other, 1n, new AbortController().signal))).code).toBe('UNSUPPORTED');
  });

  it('refuses to walk far back', async () => {
    const { net, clock, connect } = world();
    clock.ms += 60_000;
    net.skip(1000);
    const error = await failure(connect({ from: net.checkpoint() }).at(1).get('0x01'));
    expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', details: { reason: 'TOO_FAR_BACK' } });
  });

  it('refuses a wrong checkpoint and bad options', async () => {
    const { checkpoint, connect } = world();
    const error = await failure(connect({ from: { ...checkpoint, hash: new Uint8Array(32) } }).sync());
    expect(error).toMatchObject({ code: 'INVALID_PROOF', details: { reason: 'CHECKPOINT_MISMATCH' } });
    for (const bad of [
      { height: 0 },
      { hash: '0x00' },
      { trustingPeriodMs: Infinity },
      { trustingPeriodMs: undefined },
    ]) {
      expect(() => cometbft({ ...checkpoint, trustingPeriodMs: 1, ...bad })).toThrow(
        expect.objectContaining({ code: 'INVALID_INPUT' }),
      );
    }
  });

  it('goes from stale to expired, which neither a stored head nor allowStale overrides', async () => {
    const { clock, connect } = world();
    const store = memoryStore();
    const client = connect({ store });
    await client.sync();
    clock.ms += HOUR / 2;
    expect((await failure(client.get('0x01'))).code).toBe('STALE_HEAD');
    await client.get('0x01', { allowStale: true });
    await client.close();
    clock.ms += HOUR / 2;
    for (const late of [connect({ store, limits: { refreshMs: Infinity } }), connect()]) {
      const error = await failure(late.get('0x01', { allowStale: true }));
      expect(error).toMatchObject({
        code: 'TRUST_EXPIRED',
        message: expect.stringContaining('new checkpoint'),
      });
    }
  });
});

describe('the stored block', () => {
  it('outlives the checkpoint and the endpoints, and serves no other checkpoint', async () => {
    const { net, clock, checkpoint, connect } = world();
    const store = memoryStore();
    clock.ms += HOUR * 0.7;
    net.commit();
    await connect({ store }).sync();
    clock.ms += HOUR * 0.7;
    net.commit();
    const client = connect({ store, endpoints: [net.endpoint().url] });
    expect((await client.sync()).height).toBe(net.head().height);
    expect(client.stats().requests).toBe(1);
    const stranger = connect({ store, from: { ...checkpoint, hash: new Uint8Array(32) } });
    expect((await failure(stranger.sync())).code).toBe('INVALID_PROOF');
  });

  it('is not written without the lock', async () => {
    const { net, connect } = world();
    vi.stubGlobal('navigator', {
      locks: { request: () => Promise.reject(new DOMException('', 'AbortError')) },
    });
    const store = memoryStore();
    const write = vi.spyOn(store, 'write');
    const client = connect({ store });
    expect((await client.sync()).height).toBe(net.head().height);
    await client.close();
    expect(write).not.toHaveBeenCalled();
    expect(client.events.find(({ type }) => type === 'storage').error.details.reason).toBe('LOCKED');
  });
});

describe('witnesses', () => {
  it('expose a fork, with both blocks, for good', async () => {
    const { net, honest, connect } = world();
    const client = connect({ endpoints: [honest, net.equivocate().url] });
    const error = await failure(client.sync());
    expect(error.code).toBe('FORK_DETECTED');
    const [a, b] = error.details.evidence;
    expect(a.header.height).toBe(b.header.height);
    expect(a.hash).not.toEqual(b.hash);
    expect((await failure(client.get('0x01', { allowStale: true }))).code).toBe('FORK_DETECTED');
  });

  it('expose a fork against the stored block', async () => {
    const { net, connect } = world();
    const store = memoryStore();
    const forked = net.equivocate().url;
    await connect({ store }).sync();
    expect((await failure(connect({ store, endpoints: [forked] }).sync())).code).toBe('FORK_DETECTED');
  });

  it('are set aside for a header that does not verify', async () => {
    const { net, honest, connect } = world();
    const { root } = net.commit({ state: [['0x01', '0x02']] });
    const liar = net.endpoint().url;
    const fetch = async (to, init) => {
      const reply = await net.fetch(to, init);
      if (!String(to).startsWith(liar)) return reply;
      // The text form of gRPC-web pads each frame by itself.
      const frames = (await reply.text()).split(/(?<==)(?!=)/);
      const body = Buffer.concat(frames.map((frame) => Buffer.from(frame, 'base64')));
      if (body.includes(root)) body[body.indexOf(root)] ^= 1;
      return new Response(body.toString('base64'), reply);
    };
    const client = connect({ endpoints: [liar, honest], fetch });
    expect((await client.sync()).root).toEqual(root);
    expect(client.stats().endpoints.map(({ health }) => health)).toEqual(['set-aside', 'ok']);
  });

  it('do not stall a sync by silence', async () => {
    const { net, honest, connect } = world();
    net.commit();
    const silent = net.endpoint().url;
    const fetch = (to, init) => (String(to).startsWith(silent) ? new Promise(() => {}) : net.fetch(to, init));
    const limits = { requestTimeoutMs: HOUR, deadlineMs: HOUR };
    const client = connect({ endpoints: [honest, silent], fetch, limits });
    expect((await client.sync()).height).toBe(net.head().height);
    expect(client.stats().endpoints[1].health).toBe('failing');
  });

  it('must all have reached a block, unless their tip is old', async () => {
    const { net, clock, honest, connect, frozen } = world();
    const { height } = net.commit();
    const { url, fetch } = await frozen();
    net.skip(5);
    const client = connect({ endpoints: [url, honest], fetch });
    // While it is fresh, blocks above it could be forged with no witness to say so.
    expect((await client.sync()).height).toBe(height);
    clock.ms += 31_000;
    for (let i = 0; i < 2; i++) {
      net.commit();
      expect((await client.sync()).height).toBe(net.head().height);
    }
  });

  it('expose a fork between tips of different heights', async () => {
    const { net, connect, frozen } = world();
    const forked = net.equivocate().url;
    const { url, fetch } = await frozen();
    net.skip(5);
    expect((await failure(connect({ endpoints: [url, forked], fetch }).sync())).code).toBe('FORK_DETECTED');
  });
});
