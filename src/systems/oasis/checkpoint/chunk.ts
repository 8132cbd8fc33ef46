/** A checkpoint chunk: the entries of a version 0 proof, back to back, in a Snappy framed stream. */
import { encode } from 'cborg';
import { snappyUncompressor } from 'hysnappy';
import { concat, equalBytes, fromBinaryText, readU32 } from '../../../common/bytes.js';
import { MerklightError } from '../../../common/errors.js';

/** Compressed or not. */
export const MAX_CHUNK_BYTES = 64 << 20;
const MAX_BLOCK_BYTES = 1 << 16;
const MAX_FRAMES = 1 << 16;
/** ff 06 00 00, then "sNaPpY". */
const STREAM_START = /* @__PURE__ */ atob('/wYAAHNOYVBwWQ==');
const [COMPRESSED, STORED, FIRST_SKIPPABLE] = [0, 1, 0x80];
/** A frame's checksum is not read: the digest and the proof cover the same bytes. */
const CHECKSUM_BYTES = 4;

function malformed(what: string, cause?: unknown): MerklightError {
  return new MerklightError('INVALID_PROOF', `The chunk ${what}.`, { reason: 'MALFORMED' }, { cause });
}

export function chunkTooLarge(): MerklightError {
  const message = `A chunk has at most ${MAX_CHUNK_BYTES} bytes, compressed or not, in ${MAX_FRAMES} frames.`;
  return new MerklightError('LIMIT_EXCEEDED', message);
}

/** The varint that a block begins with. */
function declaredSize(block: Uint8Array): number {
  let size = 0;
  for (const [i, byte] of block.subarray(0, 3).entries()) {
    size |= (byte & 0x7f) << (7 * i);
    if (byte < 0x80) return size;
  }
  return Infinity;
}

/** Adds up the sizes before it decompresses anything. */
export function unframe(stream: Uint8Array): Uint8Array {
  if (!equalBytes(stream.subarray(0, STREAM_START.length), fromBinaryText(STREAM_START)))
    throw malformed('is not a Snappy framed stream');
  const blocks: { kind: number; data: Uint8Array; size: number; offset: number }[] = [];
  let total = 0;
  for (let at = 0, frames = 1; at < stream.length; frames++) {
    const kind = stream[at]!;
    const start = at + 4;
    at = start > stream.length ? start : start + (readU32(stream, at) >>> 8);
    if (at > stream.length) throw malformed('ends inside a frame');
    if (frames > MAX_FRAMES) throw chunkTooLarge();
    if (kind >= FIRST_SKIPPABLE) continue;
    const data = stream.subarray(start + CHECKSUM_BYTES, at);
    const size = kind === COMPRESSED ? declaredSize(data) : data.length;
    if (kind > STORED || at - start < CHECKSUM_BYTES)
      throw malformed('has a frame that Snappy does not allow');
    if (size > MAX_BLOCK_BYTES || data.length > 2 * MAX_BLOCK_BYTES)
      throw malformed('has a block over 64 KiB');
    blocks.push({ kind, data, size, offset: total });
    if ((total += size) > MAX_CHUNK_BYTES) throw chunkTooLarge();
  }
  const uncompress = snappyUncompressor();
  const plain = new Uint8Array(total);
  try {
    for (const { kind, data, size, offset } of blocks)
      plain.set(kind === COMPRESSED ? uncompress(data, size) : data, offset);
  } catch (cause) {
    throw malformed('has a block that does not decompress', cause);
  }
  return plain;
}

/** Only counts, taking each item for a byte string or null: the kernel judges them. */
function countEntries(items: Uint8Array): number {
  let count = 0;
  for (let at = 0; at < items.length; count++) {
    const first = items[at++]!;
    if (first === 0xf6) continue;
    if (first < 0x40 || first > 0x5a) throw malformed('holds something other than proof entries');
    const lengthBytes = first < 0x58 ? 0 : 1 << (first - 0x58);
    let length = lengthBytes ? 0 : first - 0x40;
    for (let i = 0; i < lengthBytes; i++) length = 256 * length + (items[at++] ?? 0);
    at += length;
  }
  return count;
}

export function chunkProof(chunk: Uint8Array, root: Uint8Array): Uint8Array {
  const items = unframe(chunk);
  // An array's header is its length as an integer, under another major type.
  const arrayStart = Uint8Array.from(encode(countEntries(items)), (byte, i) => (i ? byte : byte | 0x80));
  const mapOfTwo = Uint8Array.of(0xa2);
  return concat(mapOfTwo, encode('entries'), arrayStart, items, encode('untrusted_root'), encode(root));
}
