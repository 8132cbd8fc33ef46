import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { exportSnapshot, importSnapshot } from '../../../src/cache/snapshot/index.js';
import { createClient, inlineEngine, pinned, quorum } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { getCode } from '../../../src/systems/ethereum/index.js';
import { unitrie } from '../../../src/systems/unitrie/index.js';
import { buildTrie } from '../../reference/unitrie.js';
import '../../support/seed.js';
import { codeOf, connect, devnet, drain, entries, failure } from '../client/harness.js';
import { SYSTEMS, TOKEN, fileOf, noNetwork, recordsOf, seal, setUp } from './snapshot-support.js';

async function exported(name: string) {
  const chain = await setUp(name);
  const client = chain.open();
  const answers = await chain.readAll(client);
  return { ...chain, client, answers, file: await fileOf(client) };
}

/** The error of an import that must leave both memory and the store as they were. */
async function refusal({ open }, file, options = {}) {
  const store = memoryStore();
  const client = open({ store, fetch: noNetwork });
  const error = await failure(importSnapshot(client, file, options));
  expect(client.stats().memoryBytes).toBe(0);
  await client.close();
  expect(await drain(store.range())).toEqual([]);
  return error;
}

describe.each(SYSTEMS)('%s', (name) => {
  it('moves what was read to a store that never had a network', async () => {
    const { open, readAll, answers, file } = await exported(name);
    expect(seal(recordsOf(file))).toEqual(file);
    const store = memoryStore();
    const { records } = await importSnapshot(open({ store, fetch: noNetwork }), new Blob([file]));
    expect(records).toBe(recordsOf(file).length - 1);
    const reloaded = open({ store, fetch: noNetwork, limits: { maxMemoryBytes: 0 } });
    expect((await fileOf(reloaded)).length).toBe(file.length);
    expect(await readAll(reloaded)).toEqual(answers);
    expect(reloaded.stats().requests).toBe(0);
  });

  it('changes nothing for a file that is cut, altered or padded', async () => {
    const chain = await exported(name);
    const { file } = chain;
    const place = fc.nat(file.length - 1);
    const damaged = fc.oneof(
      place.map((at) => file.subarray(0, at)),
      fc
        .tuple(place, fc.nat(7))
        .map(([at, bit]) => file.map((byte, i) => (i === at ? byte ^ (1 << bit) : byte))),
      fc
        .tuple(fc.nat(file.length), fc.uint8Array({ minLength: 1 }))
        .map(([at, extra]) => Buffer.concat([file.subarray(0, at), extra, file.subarray(at)])),
    );
    await fc.assert(
      fc.asyncProperty(damaged, async (bytes) => void (await refusal(chain, bytes))),
      { numRuns: 40 },
    );
  });

  it('refuses a forged record under a right checksum, or else answers as before', async () => {
    const { open, readAll, answers, file } = await exported(name);
    let refused = 0;
    const forge = async (which: number, at: number, bit: number) => {
      const records = recordsOf(file);
      const [, body] = records[1 + (which % (records.length - 1))];
      body[at % body.length] ^= 1 << bit;
      const client = open();
      await importSnapshot(client, seal(records)).then(
        // A proof may have bytes that decide nothing, or hold for the key next door.
        async () => expect(await readAll(client)).toEqual(answers),
        (error) => {
          refused++;
          expect([error.code, client.stats().memoryBytes]).toEqual(['INVALID_PROOF', 0]);
        },
      );
    };
    await fc.assert(fc.asyncProperty(fc.nat(), fc.nat(), fc.nat(7), forge), { numRuns: 30 });
    expect(refused).toBeGreaterThanOrEqual(name === 'cosmos' || name === 'keybase' ? 20 : 30);
  });
});

it('names what is wrong with a file', async () => {
  const chain = await exported('oasis');
  const { file } = chain;
  const [header, root, ...rest] = recordsOf(file);
  const edited = (at: number, ...bytes: number[]) =>
    Buffer.from(file).fill(Buffer.from(bytes), at, at + bytes.length);
  for (const [bytes, expected] of [
    [file.subarray(0, -37), 'TRUNCATED'],
    [Buffer.concat([file, Buffer.of(0)]), 'TRAILING_BYTES'],
    [edited(file.length - 1, file.at(-1)! ^ 1), 'CHECKSUM'],
    [edited(0, 0x1f), 'NOT_A_SNAPSHOT'],
    [edited(19, 2), 'UNSUPPORTED'],
    [edited(21, 255, 255, 255, 255), 'LIMIT_EXCEEDED'],
    [seal([root]), 'MALFORMED'],
    [seal([header, root, [9, root[1]]]), 'MALFORMED'],
    [seal([header, ...rest]), 'UNREACHABLE'],
    [seal([header, root, ...rest, root]), 'UNREACHABLE'],
    [(await exported('keybase')).file, 'OTHER_SYSTEM'],
    ['snapshot.bin', 'INVALID_INPUT'],
    [new ReadableStream({ pull: (stream) => stream.error(new Error('reset')) }), 'UNAVAILABLE'],
  ]) {
    const { code, details } = await refusal(chain, bytes);
    expect(details.reason ?? code).toBe(expected);
  }
  // Where its length is known, a file is refused before its damage is reached.
  const damaged = seal([header, ...rest]);
  for (const [long, maxBytes] of [
    [new Blob([file]).stream(), file.length - 1],
    [damaged, damaged.length - 1],
    [new Blob([damaged]), damaged.length - 1],
  ])
    expect((await refusal(chain, long, { maxBytes })).code).toBe('LIMIT_EXCEEDED');
});

it('takes the root from the client, and looks an older height up in the trust source', async () => {
  const { net, head, open, readAll, answers, file } = await exported('oasis');
  net.commit({ state: [['aa', 'bb']] });
  const later = pinned(net.head());
  expect((await failure(importSnapshot(open({ trust: later }), file))).details.reason).toBe('ROOT_MISMATCH');
  const held = open({ trust: later, fetch: noNetwork }).at(head);
  await importSnapshot(held, file);
  expect(await readAll(held)).toEqual(answers);

  const follower = open({ trust: quorum({ threshold: 1 }) });
  expect((await importSnapshot(follower, file)).head).toMatchObject({ root: head.root, height: head.height });
  expect((await follower.sync()).height).toBe(net.head().height);

  const rival = connect(devnet({ state: entries(3) }));
  await drain(rival.range());
  expect((await failure(importSnapshot(follower, await fileOf(rival)))).details.reason).toBe('ROOT_MISMATCH');
});

it('carries the code of an Ethereum account, and no other bytes', async () => {
  const chain = await exported('ethereum');
  const { value } = await getCode(chain.client, TOKEN);
  const file = await fileOf(chain.client);
  const offline = chain.open({ fetch: noNetwork });
  await importSnapshot(offline, file);
  expect((await getCode(offline, TOKEN)).value).toEqual(value);
  const padded = seal([...recordsOf(file), [4, Buffer.of(1)]]);
  expect((await refusal(chain, padded)).details.reason).toBe('UNREACHABLE');
});

it('reads a stream of single bytes, and cancels a stalled one on abort', async () => {
  const { open, readAll, answers, file } = await exported('keybase');
  const client = open({ fetch: noNetwork });
  await importSnapshot(client, (ReadableStream as any).from(Array.from(file, (byte) => Uint8Array.of(byte))));
  expect(await readAll(client)).toEqual(answers);

  const [cancel, controller] = [vi.fn(), new AbortController()];
  const stalled = importSnapshot(client, new ReadableStream({ cancel }), { signal: controller.signal });
  controller.abort('enough');
  await expect(stalled).rejects.toBe('enough');
  expect(cancel).toHaveBeenCalledOnce();
  await client.close();
  expect(await codeOf(exportSnapshot(client).getReader().read())).toBe('CLOSED');
});

it('moves the proofs of a system with its own fetchProof', async () => {
  const model = { arity: 16, hashSize: 32 } as const;
  const [key, absent, value] = [new Uint8Array(32).fill(1), new Uint8Array(32).fill(0xf0), Uint8Array.of(42)];
  const trie = buildTrie(model, [
    [new Uint8Array(), Uint8Array.of(1)],
    [key, value],
  ]);
  const open = (fetchProof, store = memoryStore()) =>
    createClient({
      system: unitrie({ ...model, fetchProof }),
      trust: pinned({ root: trie.root }),
      engine: inlineEngine(),
      store,
    });
  const online = open((asked) => ({ proof: trie.prove(asked.key), value }));
  await online.getMany([key, absent]);
  const [store, offline] = [memoryStore(), vi.fn(noNetwork)];
  const [importer, reloaded] = [open(offline, store), open(offline, store)];
  expect((await importSnapshot(importer, await fileOf(online))).records).toBe(2);
  expect((await reloaded.getMany([key, absent])).values).toEqual([value, null]);
  expect(offline).not.toHaveBeenCalled();
  await Promise.all([online, importer, reloaded].map((client) => client.close()));
});
