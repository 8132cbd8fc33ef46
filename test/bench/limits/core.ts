import { sha512_256 } from '@noble/hashes/sha2.js';
import { encode } from 'cborg';
import { importSnapshot } from '../../../src/cache/index.js';
import { FrameReader, FrameWriter, NODE } from '../../../src/cache/snapshot/frames.js';
import { encodeHeader } from '../../../src/cache/snapshot/header.js';
import { concat, joinFields, toHex } from '../../../src/common/bytes.js';
import { createClient, pinned, quorum } from '../../../src/index.js';
import { verifyReceipt } from '../../../src/receipt/index.js';
import { encodeValue } from '../../../src/scheduler/values.js';
import { ethereum } from '../../../src/systems/ethereum/index.js';
import { oasis, verify } from '../../../src/systems/oasis/index.js';
import { type Limit, MISMATCH, MiB, ROOT } from './limit.js';
import { bigEndian, crowdedCbor, crowdedJson, joined, options, times } from './limit.js';

/** Every request is answered by `reply`, in this process. */
export const answering = (reply: () => Response) => ({
  endpoints: ['http://limits.invalid'],
  fetch: async () => reply(),
});

/** Uses a new client, so that nothing is cached. */
export async function withClient(system: any, trust: any, use: (client: any) => unknown) {
  const client = createClient({ system, trust, ...options, limits: { retries: 0, maxMemoryBytes: 2 ** 30 } });
  try {
    await use(client);
  } finally {
    await client.close();
  }
}

export const offlineOasis = () => oasis(answering(() => new Response(null, { status: 503 })));

const leaf = (key: Uint8Array, size: number) =>
  concat(Uint8Array.of(0), joinFields([key, new Uint8Array(size)]));

/** An Oasis tree of one leaf, under the empty key. */
function oneLeaf(size: number, root?: Uint8Array) {
  const body = leaf(new Uint8Array(0), size);
  root ??= sha512_256(body);
  const entry = concat(Uint8Array.of(1, 0, 0, 0), body.subarray(5));
  return { root, proof: encode({ v: 1, entries: [entry], untrusted_root: root }) };
}

const receiptOf = (count: number, proof: string) =>
  JSON.stringify({
    format: 'merklight receipt',
    version: 1,
    system: 'oasis',
    entries: Array(count).fill({ key: '0x', proof: [`0x${proof}`] }),
  });

const checking =
  (text: string, root = ROOT) =>
  () =>
    verifyReceipt(text, { system: 'oasis', root }, options);

const headerOf = (root: Uint8Array) => encodeHeader('mkvs', { root, height: 0n, trust: '' });
const importOf = (file: Uint8Array, root: Uint8Array, maxBytes?: number) => () =>
  withClient(offlineOasis(), pinned({ root }), (client) => importSnapshot(client, file, { maxBytes }));

/** `bodies` has the root first. */
function importing(bodies: Uint8Array[], maxBytes?: number) {
  const [writer, root] = [new FrameWriter(), sha512_256(bodies[0])];
  const frames = bodies.map((body) => ({ kind: NODE, body }));
  return importOf(concat(writer.start(headerOf(root)), writer.write(frames), writer.end()), root, maxBytes);
}

/** A file that begins with a record of zeros, and has no end marker. */
const unsealed = (size: number, maxBytes?: number) =>
  importOf(
    joined([
      new FrameWriter().start(headerOf(ROOT)),
      [NODE],
      bigEndian(size).reverse(),
      new Uint8Array(size),
    ]),
    ROOT,
    maxBytes,
  );

/** The bodies of a tree with this many small leaves, parents first. */
function manyNodes(leaves: number) {
  const bodies = times(leaves, (i) => leaf(Uint8Array.from(bigEndian(i)), 0));
  const noLeaf = sha512_256(new Uint8Array(0));
  for (let i = 0; i + 1 < bodies.length; i += 2)
    bodies.push(concat(Uint8Array.of(1, 0, 0), noLeaf, sha512_256(bodies[i]), sha512_256(bodies[i + 1])));
  return bodies.reverse();
}

export const CORE: Limit[] = [
  {
    name: 'Bytes of a JSON-RPC reply',
    most: 8 * MiB,
    prepare(n) {
      const body = new TextEncoder().encode(crowdedJson(n));
      const system = ethereum(answering(() => new Response(body)));
      return () => withClient(system, pinned({ root: ROOT }), (client) => client.get('00'.repeat(20)));
    },
    within: /^UNAVAILABLE .*not JSON-RPC/s,
    past: /^LIMIT_EXCEEDED REPLY_TOO_LARGE/,
  },
  {
    name: 'Bytes of a gRPC-web reply',
    most: 8 * MiB,
    prepare(n) {
      const trailer = joined([[0x80], bigEndian(15), new TextEncoder().encode('grpc-status:0\r\n')]);
      const body = joined([[0], bigEndian(n - 25), crowdedCbor(n - 25), trailer]);
      const headers = { 'content-type': 'application/grpc-web' };
      const system = oasis(answering(() => new Response(body, { headers })));
      return () => withClient(system, quorum({ threshold: 1 }), (client) => client.sync());
    },
    within: /^UNAVAILABLE |^LIMIT_EXCEEDED (?!REPLY_TOO_LARGE)/,
    past: /^LIMIT_EXCEEDED REPLY_TOO_LARGE/,
  },
  {
    name: 'Bytes for one call of a kernel',
    most: 64 * MiB,
    prepare(n) {
      // 124 bytes go to the envelopes and the other arguments.
      const claim = { ...oneLeaf(n - 124, ROOT), key: '' };
      return () => verify(claim, options);
    },
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_LARGE/,
  },
  {
    name: 'Receipt: keys',
    most: 4096,
    prepare(n) {
      const { root, proof } = oneLeaf(8);
      return checking(receiptOf(n, toHex(proof)), root);
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED/,
  },
  {
    name: 'Receipt: bytes of proofs, as they are decoded',
    most: 16 * MiB,
    prepare: (n) => checking(receiptOf(1, '00'.repeat(n))),
    within: /^INVALID_PROOF MALFORMED .*CBOR/,
    past: /^LIMIT_EXCEEDED/,
  },
  {
    name: 'Receipt: brackets and commas',
    most: 2 ** 20,
    prepare: (n) => checking('['.repeat(n) + ']'.repeat(n)),
    within: /^INVALID_INPUT .*not a receipt/,
    past: /^LIMIT_EXCEEDED/,
  },
  {
    name: 'Receipt: characters',
    most: 128 * MiB,
    prepare: (n) => checking(`"${'a'.repeat(n - 2)}"`),
    within: /^INVALID_INPUT .*not a receipt/,
    past: /^LIMIT_EXCEEDED/,
  },
  {
    name: 'Snapshot: bytes, with maxBytes at 4 MiB',
    most: 4 * MiB,
    // Only a file that is imported needs true hashes. A leaf and its parent take 122 bytes.
    prepare: (n) =>
      n > 4 * MiB ? unsealed(n, 4 * MiB) : importing(manyNodes(Math.floor(n / 122) - 2), 4 * MiB),
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*maxBytes/,
  },
  {
    name: 'Snapshot: bytes of a record',
    most: 32 * MiB,
    prepare: (n) => (n > 32 * MiB ? unsealed(n) : importing([leaf(new Uint8Array(0), n - 9)])),
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*records/,
  },
  {
    name: 'Snapshot: records, their framing alone',
    most: 2 ** 21,
    prepare: (n) => async () => {
      const [prefix, body] = [Uint8Array.of(NODE, 0, 0, 0, 0), new Uint8Array(0)];
      const reader = new FrameReader({ take: (length: number) => (length ? prefix : body) } as any, Infinity);
      for (let i = 0; i < n; i++) await reader.next();
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*records/,
  },
  {
    name: 'Scheduler: characters of a value',
    most: 65_536,
    prepare(n) {
      const value = Array((n - 1) >> 1).fill(0);
      return () => encodeValue(value, 'input');
    },
    within: 'ok',
    past: /^INVALID_INPUT .*more than 65536/,
  },
];
