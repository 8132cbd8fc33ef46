import { sha512_256 } from '@noble/hashes/sha2.js';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { concat } from '../../../src/common/bytes.js';
import { MerklightError, pinned } from '../../../src/index.js';
import { memoryStore } from '../../../src/store/index.js';
import { unframe } from '../../../src/systems/oasis/checkpoint/chunk.js';
import { restoreCheckpoint } from '../../../src/systems/oasis/index.js';
import go from '../../fixtures/oasis/go-sync.json' with { type: 'json' };
import { type Options, codeOf, connect, devnet, drain, failure, sorted } from '../client/harness.js';

const bytes = (text: string) => new Uint8Array(Buffer.from(text, 'hex'));
const { root, height, metadata } = go.checkpoints[0]!;
const chunks = go.checkpoints[0]!.chunks.map(bytes);
const written = new Map(go.logs.flatMap(({ changes }) => changes as [string, string][]));
const state = sorted(written).filter(([, value]) => value !== null);

const open = (options?: Options) =>
  connect(devnet(), {
    trust: pinned({ root, height }),
    fetch: () => Promise.reject(new Error('offline')),
    ...options,
  });

/** A checkpoint whose digests match, whatever the chunks hold. */
const listing = (list: Uint8Array[], hash = root) => ({
  metadata: { version: 1, root: { hash }, chunks: list.map((chunk) => sha512_256(chunk)) },
  fetchChunk: ({ index }: { index: number }) => list[index]!,
});

const frame = (kind: number, data: Uint8Array) =>
  concat(Uint8Array.of(kind, data.length + 4, (data.length + 4) >> 8, 0, 0, 0, 0, 0), data);
const stream = (...frames: Uint8Array[]) => concat(chunks[0]!.subarray(0, 10), ...frames);

it.each([0, 1])('restores what chunker %i of oasis-core made', async (i) => {
  const { metadata, chunks } = go.checkpoints[i]!;
  const client = open();
  const steps: number[] = [];
  await restoreCheckpoint(client, {
    metadata,
    fetchChunk: ({ index }) => chunks[index]!,
    onProgress: ({ done }) => steps.push(done),
  });
  expect(steps).toEqual(chunks.map((_, index) => index + 1));
  expect(await drain(client.range())).toEqual(state);
});

it.each([false, true])('resumes after an abort and a reload (records lost: %s)', async (isLost) => {
  const store = memoryStore();
  const first = open({ store });
  const stop = new AbortController();
  const onProgress = ({ done }: { done: number }) => done === 2 && stop.abort(new Error('stopped'));
  await expect(
    restoreCheckpoint(first, { ...listing(chunks), onProgress, signal: stop.signal }),
  ).rejects.toThrow('stopped');
  await first.close();
  if (isLost)
    for await (const { key } of store.range())
      if (!Buffer.from(key).includes('checkpoint/')) await store.write([[key, null]]);

  const fetched: number[] = [];
  const client = open({ store });
  await restoreCheckpoint(client, {
    metadata,
    fetchChunk: ({ index }) => (fetched.push(index), chunks[index]!),
  });
  expect(fetched).toEqual([...[...chunks.keys()].slice(2), ...(isLost ? [1, 0] : [])]);
  expect(await drain(client.range())).toEqual(state);
});

it('is not complete with a chunk left off the list', async () => {
  for (const list of [[], chunks.slice(1), chunks.slice(0, -1), [chunks[0]!, ...chunks.slice(2)]])
    expect(await codeOf(restoreCheckpoint(open(), listing(list)))).toBe('INCOMPLETE_PROOF');
});

it('walks a root that names its nodes in many places once for each node', async () => {
  // Both nodes of each level have both of the next as children: 2^100 paths.
  const nothing = sha512_256(new Uint8Array(0));
  const head = (side: number) => Uint8Array.of(1, 1, 0, side << 7);
  const entry = (side: number) => concat(Uint8Array.of(0x46, 1), head(side), Uint8Array.of(2));
  let hashes = [nothing, nothing];
  let [shown, leftOut] = [bytes('f6f6'), bytes('f6f6')];
  for (let level = 0; level < 100; level++) {
    hashes = [0, 1].map((side) => sha512_256(concat(head(side), nothing, ...hashes)));
    shown = concat(entry(0), shown, entry(1), leftOut);
    leftOut = concat(...hashes.map((hash) => concat(bytes('582102'), hash)));
  }
  const root = sha512_256(concat(head(0), nothing, ...hashes));
  const checkpoint = listing([stream(frame(1, concat(entry(0), shown)))], root);
  const trust = pinned({ root });
  expect((await restoreCheckpoint(open({ trust }), checkpoint)).head.root).toEqual(root);
  const cramped = open({ trust, limits: { maxMemoryBytes: 2000 } });
  expect((await failure(restoreCheckpoint(cramped, checkpoint))).details.reason).toBe('CACHE_TOO_SMALL');
});

it('needs room for the tree, in memory or in the store', async () => {
  const limits = { maxMemoryBytes: 2000 };
  await restoreCheckpoint(open({ limits, store: memoryStore() }), listing(chunks));
  for (const options of [{ limits }, { limits: { maxStoreBytes: 2000 }, store: memoryStore() }]) {
    const { code, details } = await failure(restoreCheckpoint(open(options), listing(chunks)));
    expect([code, details.reason]).toEqual(['LIMIT_EXCEEDED', 'CACHE_TOO_SMALL']);
  }
});

it('takes the root from the client', async () => {
  const other = go.logs[0]!;
  for (const claimed of [root, other.root]) {
    const client = open({ trust: pinned({ root: other.root, height: other.height }) });
    const error = await failure(restoreCheckpoint(client, listing(chunks, claimed)));
    expect([error.code, error.details.reason]).toEqual(['INVALID_PROOF', 'ROOT_MISMATCH']);
  }
});

it('names a wrong digest, a failed download and bad metadata', async () => {
  const swapped = await failure(restoreCheckpoint(open(), { metadata, fetchChunk: () => chunks[1]! }));
  expect(swapped.details).toEqual({ reason: 'DIGEST_MISMATCH', chunk: 0 });
  const fetchChunk = () => Promise.reject(new Error('404'));
  expect(await codeOf(restoreCheckpoint(open(), { metadata, fetchChunk }))).toBe('UNAVAILABLE');
  for (const bad of [undefined, 'ff', [], {}, { version: 1, root: { hash: root }, chunks: ['00'] }])
    expect(await codeOf(restoreCheckpoint(open(), { metadata: bad as never, fetchChunk }))).toBe(
      'INVALID_INPUT',
    );
});

it('refuses metadata of countless items before it decodes them', async () => {
  const crowded = bytes(`9a00020000${'80'.repeat(2 ** 17)}`);
  const restoring = restoreCheckpoint(open(), { ...listing(chunks), metadata: crowded });
  expect(await codeOf(restoring)).toBe('LIMIT_EXCEEDED');
});

it.each([
  ['no stream identifier', chunks[0]!.subarray(10), 'INVALID_PROOF'],
  ['a cut frame', chunks[0]!.subarray(0, -1), 'INVALID_PROOF'],
  ['a reserved frame', stream(frame(2, bytes('f6'))), 'INVALID_PROOF'],
  ['a block of 4 GiB', stream(frame(0, bytes('ffffffff0f'))), 'INVALID_PROOF'],
  ['a literal of negative length', stream(frame(0, bytes('01fcfaffffff00'))), 'INVALID_PROOF'],
  ['nested arrays', stream(frame(1, bytes('81'.repeat(9000)))), 'INVALID_PROOF'],
  ['over 64 MiB in all', stream(...Array(1025).fill(frame(0, bytes('808004')))), 'LIMIT_EXCEEDED'],
])('refuses a chunk with %s', async (_, chunk, code) => {
  expect(await codeOf(restoreCheckpoint(open(), listing([chunk])))).toBe(code);
});

it('restores the true state or refuses, whatever a chunk is changed to', async () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(
    fc.nat(chunks.length - 1),
    fc.boolean(),
    edits,
    async (i, isPlain, edits) => {
      const changed = isPlain ? stream(frame(1, unframe(chunks[i]!))) : chunks[i]!.slice();
      for (const [at, byte] of edits) changed[at % changed.length] = byte;
      const client = open();
      const list = chunks.map((chunk, index) => (index === i ? changed : chunk));
      const outcome = await restoreCheckpoint(client, listing(list)).catch((error: unknown) => error);
      if (outcome instanceof MerklightError) expect(outcome.code).toMatch(/^(INVALID|INCOMPLETE)_PROOF$/);
      else expect([outcome instanceof Error, await drain(client.range())]).toEqual([false, state]);
    },
  );
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 100) });
});
