import { encode } from 'cborg';
import { concat, fromBinaryText } from '../../../src/common/bytes.js';
import { bytesField, messageField, varintField } from '../../../src/common/protobuf-writer.js';
import { pinned } from '../../../src/index.js';
import { unframe } from '../../../src/systems/oasis/checkpoint/chunk.js';
import { parseMetadata } from '../../../src/systems/oasis/checkpoint/metadata.js';
import { applyWriteLog, verify } from '../../../src/systems/oasis/index.js';
import { decodeLightBlock, openLightBlock } from '../../../src/systems/oasis/light-blocks.js';
import { EMPTY } from '../../../src/systems/oasis/nodes.js';
import { offlineOasis, withClient } from './core.js';
import { KiB, type Limit, MISMATCH, MiB, ROOT } from './limit.js';
import { bigEndian, joined, options, repeated, times } from './limit.js';

/** An array's header is its length as an integer, under another major type. */
const arrayStart = (length: number) => encode(length).map((byte, i) => (i ? byte : byte | 0x80));

/** A version 0 proof of `branches` internal nodes. `leftShare` says how many of a node's go to its left. */
function proving(branches: number, leftShare: (count: number) => number, key = new Uint8Array(0)) {
  const entries: number[] = [];
  const add = (count: number, side: number) => {
    if (!count--) return void entries.push(0xf6);
    entries.push(0x46, 1, 1, 1, 0, side << 7, 2);
    add(leftShare(count), 0);
    add(count - leftShare(count), 1);
  };
  add(branches, 0);
  const list = [arrayStart(2 * branches + 1), entries];
  const proof = joined([[0xa2], encode('entries'), ...list, encode('untrusted_root'), encode(ROOT)]);
  return () => verify({ root: ROOT, key, proof }, options);
}

const applying = (log: any) => () =>
  withClient(offlineOasis(), pinned({ root: fromBinaryText(EMPTY) }), (client) => applyWriteLog(client, log));

const framed = (frame: number[], count: number) =>
  concat(fromBinaryText('\xff\x06\x00\x00sNaPpY'), repeated(frame, count));
const frameOf = (kind: number, data: number[]) => [
  kind,
  ...bigEndian(data.length + 4)
    .reverse()
    .slice(0, 3),
  0,
  0,
  0,
  0,
  ...data,
];
/** 64 KiB of zeros: 64 as they are, then copies of those. */
const SQUEEZED = [0x80, 0x80, 4, 0xf0, 63, ...Array(64).fill(0), ...repeated([0xfe, 64, 0], 1023)];

const signedHeader = messageField(1, messageField(1, varintField(3, 1)), messageField(2, varintField(1, 1)));
const validator = messageField(1, messageField(2, bytesField(1, ROOT)), varintField(3, 1));

export const OASIS: Limit[] = [
  {
    name: 'Oasis proof: levels',
    most: 128,
    prepare: (n) => proving(n, (count) => count),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_DEEP/,
  },
  {
    name: 'Oasis proof: entries',
    most: 2 ** 20,
    prepare: (n) => proving((n - 1) >> 1, (count) => count >> 1),
    within: MISMATCH,
    past: /^LIMIT_EXCEEDED TOO_MANY_ENTRIES/,
  },
  {
    name: 'Oasis key: bytes',
    most: 8191,
    prepare: (n) => proving(128, (count) => count, new Uint8Array(n)),
    within: MISMATCH,
    past: /^INVALID_INPUT .*8191/,
  },
  {
    name: 'Oasis write log: entries',
    most: 2 ** 18,
    prepare: (n) =>
      applying(
        joined([
          arrayStart(n),
          ...times(n, (i) => [0x82, 0x44, ...bigEndian(Math.imul(i, 0x9e3779b1)), 0x40]),
        ]),
      ),
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*write log/,
  },
  {
    name: 'Oasis write log: bytes, in long keys that differ last',
    most: 16 * MiB,
    prepare: (n) =>
      applying(
        times(Math.ceil(n / 4096), (i) => [joined([new Uint8Array(4092), bigEndian(i)]), new Uint8Array(0)]),
      ),
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*write log/,
  },
  {
    name: 'Oasis write log: levels',
    most: 128,
    prepare: (n) => applying(times(n + 1, (i) => [new Uint8Array(i), ''])),
    within: 'ok',
    past: /^LIMIT_EXCEEDED TOO_DEEP/,
  },
  {
    name: 'Oasis checkpoint: chunks',
    most: 65_536,
    prepare(n) {
      const metadata = encode({ version: 1, root: { hash: ROOT }, chunks: Array(n).fill(ROOT) });
      return () => parseMetadata(metadata);
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*chunks/,
  },
  {
    name: 'Oasis checkpoint: bytes of metadata',
    most: 4 * MiB,
    prepare(n) {
      const metadata = joined([[0x7a], bigEndian(n - 5), repeated([0x61], n - 5)]);
      return () => parseMetadata(metadata);
    },
    within: /^INVALID_INPUT .*object/,
    past: /^LIMIT_EXCEEDED .*chunks/,
  },
  {
    name: 'Oasis chunk: bytes when decompressed',
    most: 64 * MiB,
    prepare(n) {
      const chunk = framed(frameOf(0, SQUEEZED), Math.ceil(n / (64 * KiB)));
      return () => unframe(chunk);
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*chunk/,
  },
  {
    name: 'Oasis chunk: frames',
    most: 65_536,
    prepare(n) {
      const chunk = framed(frameOf(0, [1, 0, 0xf6]), n - 1);
      return () => unframe(chunk);
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*frames/,
  },
  {
    name: 'Oasis light block: bytes',
    most: 2 * MiB,
    prepare(n) {
      const meta = concat(signedHeader, repeated([0x1a, 0], Math.ceil((n - signedHeader.length) / 2)));
      return () => openLightBlock(meta);
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*bytes/,
  },
  {
    name: 'Oasis light block: validators',
    most: 10_000,
    prepare(n) {
      const meta = concat(signedHeader, messageField(2, repeated(validator, n)));
      return () => decodeLightBlock(openLightBlock(meta));
    },
    within: 'ok',
    past: /^LIMIT_EXCEEDED .*validators/,
  },
];
