import { describe, expect, it } from 'vitest';
import { pinned, quorum } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { provenHeader } from '../../../src/systems/ethereum/block.js';
import { getBalance, getCode, getStorage } from '../../../src/systems/ethereum/index.js';
import { ALICE, TOKEN, setUp, slotKeys } from './client-setup.js';

const LIES = ['wrong-value', 'false-absence', 'omit-key', 'old-root'] as const;
const TRANSPORT_FAULTS = ['slow', 'garbage', 'endless', 'down', 'rate-limited'] as const;

describe('trust', () => {
  it('resolves a block hash, from a pin, a source or at()', async () => {
    const { net, open } = setUp();
    const head = net.head();
    const { hash } = head;
    net.commit({ accounts: { [ALICE]: { balance: 6n } } });
    const own = { name: 'own', latest: () => ({ hash }) };
    for (const reader of [open({ trust: pinned({ hash }) }), open({ trust: own }), open().at({ hash })]) {
      expect(await getBalance(reader, ALICE)).toMatchObject({ value: 5n, head });
    }
    await expect(open({ trust: pinned({ hash, height: 9 }) }).sync()).rejects.toThrow('at height 1, not 9');
  });

  it('refuses a header with another state root', async () => {
    const forged: object[] = [];
    const { net, open } = setUp({ intercept: () => forged[0] });
    const { fields } = (await provenHeader(open())).value;
    forged.push({ result: { ...fields, stateRoot: fields.parentHash } });
    await expect(open({ trust: pinned({ hash: net.head().hash }) }).sync()).rejects.toMatchObject({
      code: 'INVALID_PROOF',
    });
    await expect(open().sync()).rejects.toThrow('does not hash');
  });

  it('reads a root alone at the tip, and says when the tip has moved', async () => {
    const { net, open } = setUp();
    const trust = pinned({ root: net.head().root });
    expect((await getBalance(open({ trust }), ALICE)).value).toBe(5n);
    net.commit({ accounts: { [ALICE]: { balance: 6n } } });
    await expect(getBalance(open({ trust }), ALICE)).rejects.toMatchObject({ code: 'PRUNED' });
  });

  it('finds a quorum among tips that differ, and refuses another chain', async () => {
    let tip = 1;
    const { net, open } = setUp({
      intercept: ({ params }) => void (params[0] === 'latest' && (params[0] = `0x${tip++}`)),
    });
    const [second] = [net.commit(), net.commit()];
    const endpoints = [net.endpoint(), net.endpoint(), net.endpoint()];
    expect(await open({ endpoints, trust: quorum({ threshold: 2 }), chainId: '0x539' }).sync()).toMatchObject(
      second!,
    );
    await expect(open({ chainId: 1 }).sync()).rejects.toThrow('on chain 1337, not 1');
  });
});

describe('faults', () => {
  it.each([...LIES, ...TRANSPORT_FAULTS])('reads the truth past %s', async (fault) => {
    const { net, open } = setUp();
    const { hash } = net.commit({ accounts: { [ALICE]: { balance: 6n }, [TOKEN]: { storage: [[1, 7]] } } });
    const endpoints = [net.endpoint({ fault }), net.endpoint()];
    const reader = () =>
      open({ endpoints, trust: pinned({ ...net.head(), hash }), limits: { deadlineMs: 30_000 } });
    const reads = await Promise.all([
      getBalance(reader(), ALICE),
      getStorage(reader(), TOKEN, 1),
      getCode(reader(), TOKEN),
    ]);
    expect(reads.map(({ value }) => value)).toEqual([6n, 7n, Uint8Array.of(0x60, 1)]);
  });

  it.each([
    ['wrong-value', 'INVALID_PROOF'],
    ['false-absence', 'INVALID_PROOF'],
    ['omit-key', 'INCOMPLETE_PROOF'],
  ] as const)('sets aside an endpoint for %s', async (fault, code) => {
    const { net, open } = setUp();
    for (const trust of [pinned(net.head()), pinned({ root: net.head().root, height: 1 })]) {
      const client = open({ endpoints: [net.endpoint({ fault })], trust });
      await expect(getStorage(client, TOKEN, 1)).rejects.toMatchObject({ code });
      expect(client.stats().endpoints[0]!.health).toBe('set-aside');
    }
  });

  it('refuses other code', async () => {
    const { open } = setUp({
      intercept: ({ method }) => (method === 'eth_getCode' ? { result: '0x' } : undefined),
    });
    await expect(getCode(open(), TOKEN)).rejects.toMatchObject({ code: 'INVALID_PROOF' });
  });

  it('calls a block outside the proof window PRUNED', async () => {
    const { net, open } = setUp({ keepVersions: 1 });
    net.commit();
    await expect(getBalance(open().at(1), ALICE)).rejects.toMatchObject({ code: 'PRUNED' });
  });
});

describe('the cache', () => {
  it('asks for no known slot under an unchanged storage root, and for nothing after a reload', async () => {
    const { net, open, calls, slotsAsked } = setUp();
    const options = { store: memoryStore(), endpoints: [net.endpoint()] };
    const first = open(options);
    const { values, head } = await first.getMany(slotKeys(20));
    await getCode(first, TOKEN);
    expect(slotsAsked()).toEqual([20]);
    await first.close();

    const second = open(options);
    expect(await second.getMany(slotKeys(20))).toEqual({ values, head });
    expect((await getCode(second, TOKEN)).value).toHaveLength(2);
    expect(calls).toEqual([]);

    net.commit({ accounts: { [TOKEN]: { balance: 1n } } });
    await second.sync();
    expect((await second.getMany(slotKeys(20))).values).toEqual(values);
    expect(slotsAsked()).toEqual([0]);

    net.commit({ accounts: { [TOKEN]: { storage: [[3, 9]] } } });
    await second.sync();
    expect((await second.getMany(slotKeys(5))).values).toEqual([100n, 101n, 102n, 9n, 104n]);
  });

  it('splits at a node’s limit, with no memory to spare', async () => {
    const error = { code: -32602, message: 'too many storage keys' };
    const { open, slotsAsked } = setUp({
      intercept: ({ params }) => (params[1]?.length > 16 ? { error } : undefined),
    });
    const { values } = await open({ limits: { maxMemoryBytes: 0 } }).getMany(slotKeys(44));
    expect(values).toEqual(slotKeys(44).map(({ slot }) => BigInt(slot < 40 ? 100 + slot : 0)));
    expect(slotsAsked()).toEqual([44, 22, 11, 11, 22, 11, 11]);
  });
});
