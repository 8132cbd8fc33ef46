import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { moeingads } from '../../../src/systems/moeingads/index.js';
import '../../support/seed.js';
import { replyFor, stores } from './stores.js';

const engine = inlineEngine();
const GUARDS = { start: '00'.repeat(8), end: 'ff'.repeat(8) };

describe.each(Object.entries(stores))('a client of the %s store', (_, store) => {
  const data = store.live.slice(1, -1).map(({ key, value }) => [key, value]);
  function open(reply = (key: string) => replyFor(store, key), options: object = { guards: GUARDS }) {
    const asked: string[] = [];
    const fetchProof = ({ key }: { key: Uint8Array }) => (asked.push(toHex(key)), reply(toHex(key)));
    const system = moeingads({ fetchProof, ...options });
    const client = createClient({
      system,
      trust: pinned({ root: store.root }),
      engine,
      limits: { retries: 0 },
    });
    async function list(range = {}, found: string[][] = []) {
      for await (const { key, value } of client.range(range)) found.push([toHex(key), toHex(value)]);
      return found;
    }
    return { client, asked, list };
  }

  test('reads values and absences', async () => {
    const { values } = await open().client.getMany([...data.map(([key]) => key), ...store.absent]);
    expect(values.map((value) => value && toHex(value))).toEqual([
      ...data.map(([, value]) => value),
      ...store.absent.map(() => null),
    ]);
  });

  test('lists all but the guards, with one proof an entry and one for the start', async () => {
    const { list, asked } = open();
    expect(await list()).toEqual(data);
    expect(asked).toHaveLength(data.length + 1);
  });

  test('gives any range exactly', () => {
    const { list } = open();
    const keys = [...store.live.flatMap(({ key }) => [key, `${key}00`]), ...store.absent, ''];
    const bound = fc.option(fc.constantFrom(...keys), { nil: undefined });
    return fc.assert(
      fc.asyncProperty(bound, bound, fc.boolean(), fc.nat(25), async (start, end, reverse, limit) => {
        const inside = data.filter(([key]) => key >= (start ?? '') && key < (end ?? 'g'));
        expect(await list({ start, end, reverse, limit })).toEqual(
          (reverse ? inside.reverse() : inside).slice(0, limit),
        );
      }),
    );
  });

  test.each([-1, 1])('fails a range when a neighbour (%i) stands in for an entry', async (step) => {
    const { list } = open((key) => replyFor(store, key === data[3][0] ? data[3 + step][0] : key));
    const found: string[][] = [];
    await expect(list({}, found)).rejects.toMatchObject({ code: 'INCOMPLETE_PROOF' });
    expect(found).toEqual(data.slice(0, 3));
  });

  test('refuses an overwritten value', async () => {
    const [old] = store.replaced.filter(({ key }) => key !== GUARDS.start);
    const { client } = open(() => ({ ...old, shardRoots: store.shardRoots }));
    await expect(client.get(old.key)).rejects.toMatchObject({ code: 'INVALID_PROOF' });
  });

  test('names mistakes about the guards', async () => {
    await expect(open().client.get(GUARDS.start)).rejects.toThrow('between the guards');
    await expect(open(undefined, {}).list()).rejects.toThrow('needs the guard keys');
    expect(() => open(undefined, { guards: { start: '02', end: '01' } })).toThrow('must sort before');
  });
});
