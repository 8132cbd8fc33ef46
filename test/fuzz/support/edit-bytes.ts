/** Edits of bytes and of text that know nothing of the format. */
import { NO_BYTES } from '../../../src/common/bytes.js';
import type { Random } from './random.js';

const view = (buffer: Buffer) => new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
export const decoded = (text: string, encoding: BufferEncoding) => view(Buffer.from(text, encoding));
export const encoded = (bytes: Uint8Array, encoding: BufferEncoding) => Buffer.from(bytes).toString(encoding);
export const fromHex = (text: string) => decoded(text.replace(/^0x/, ''), 'hex');
export const hex = (bytes: Uint8Array) => encoded(bytes, 'hex');

/** From Node's pool: quick, and a view at an offset, which shows up code that reads `.buffer` carelessly. */
export const join = (parts: readonly Uint8Array[]) => view(Buffer.concat(parts));

/** Heads of CBOR, msgpack, protobuf and RLP items. */
const TELLING_BYTES = fromHex('000102030a1217181b1f20213f40585f7f8081909fa0b7b8bfc0c4dcf6f7f8feff');

/** Extreme lengths and counts: fixed-width in both byte orders, varints, and behind each format's head. */
const EXTREMES = `0000 ffff 00000000 ffffffff ffffff7f 7fffffff 00000080 80000000 fcffffff fffffffc
  ffffffffffffffff 0000000100000000 8000 ffffffff07 ffffffff0f 8080808010 ffffffffffffffffff01
  5affffffff 9affffffff 9b0000000100000000 c6ffffffff ddffffffff dcffff bbffffffff fbffffffff`
  .split(/\s+/)
  .map(fromHex);

export function editBytes(random: Random, bytes: Uint8Array, donor: Uint8Array = bytes): Uint8Array {
  // Headers and lengths gather at the start.
  const at = random.below(random.oneIn(4) ? Math.min(bytes.length, 16) : bytes.length);
  const span = random.oneIn(3) ? 32 + random.below(4) : 1 + random.below(random.oneIn(2) ? 4 : 80);
  const replace = (count: number, ...parts: Uint8Array[]) =>
    join([bytes.subarray(0, at), ...parts, bytes.subarray(at + count)]);
  const setByte = (byte: number) => replace(1, Uint8Array.of(byte));
  const overwrite = (part: Uint8Array) => replace(part.length, part);
  const from = random.oneIn(2) ? at : random.below(donor.length);

  switch (random.below(14)) {
    case 0:
    case 1:
      return setByte(bytes[at] ^ (1 << random.below(8)));
    case 2:
      return setByte(bytes[at] + random.pick([1, -1, 32, -32]));
    case 3:
      return setByte(random.pick(TELLING_BYTES));
    case 4:
      return overwrite(random.noise(1 + random.below(4)));
    case 5:
      return random.oneIn(2) ? overwrite(random.pick(EXTREMES)) : replace(1, random.pick(EXTREMES));
    case 6:
      return replace(span);
    case 7:
      return replace(0, bytes.subarray(at, at + span));
    case 8:
      // A long run of one byte nests deeply in most formats.
      return replace(0, new Uint8Array(random.oneIn(200) ? 20_000 : span).fill(random.pick(TELLING_BYTES)));
    case 9:
      return overwrite(donor.subarray(from, from + span));
    case 10:
      return replace(bytes.length, donor.subarray(from));
    case 11:
      return random.oneIn(8) ? NO_BYTES : bytes.subarray(0, random.oneIn(2) ? at : -1);
    case 12:
      return join([bytes, random.oneIn(2) ? new Uint8Array(1) : random.noise(span)]);
    default:
      return overwrite(new Uint8Array(Math.min(span, bytes.length - at)).fill(random.pick([0, 0xff])));
  }
}

const TELLING_TEXT = [
  ...'0179afAFgxXzZ -+.,:/=%#?@"\\{}[]\t\n\0\x1b\x7f\xa0é\u0130\u212a\u0660\u200b\u202e\ufeff',
  ...['\r\n', '0x', '00', '==', '1e9', 'null', '\ud800', '\\u0000', '__proto__', '9'.repeat(20)],
];

export function editText(random: Random, text: string, donor: string = text): string {
  const at = random.below(text.length + 1);
  const span = 1 + random.below(random.oneIn(2) ? 2 : 70);
  const replace = (count: number, part: string) => text.slice(0, at) + part + text.slice(at + count);
  switch (random.below(9)) {
    case 0:
      return replace(1, random.pick(TELLING_TEXT));
    case 1:
      return replace(0, random.pick(TELLING_TEXT).repeat(random.oneIn(200) ? 20_000 : 1));
    case 2:
    case 3:
      return replace(1, donor.charAt(random.below(donor.length)));
    case 4:
      return replace(span, '');
    case 5:
      return replace(0, text.slice(at, at + span));
    case 6:
      return replace(span, text.slice(at, at + span)[random.oneIn(2) ? 'toUpperCase' : 'toLowerCase']());
    case 7:
      return replace(text.length, donor.slice(random.oneIn(2) ? at : random.below(donor.length)));
    default:
      return text.slice(0, at);
  }
}
