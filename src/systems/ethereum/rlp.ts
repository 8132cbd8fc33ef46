/** RLP for headers, receipts and cached nodes. Proofs are judged by the kernel's own reader. */
import { MerklightError } from '../../common/errors.js';

export type RlpItem = Uint8Array | RlpItem[];

const [STRING, LIST] = [0x80, 0xc0];
const LONGEST_SHORT = 55;
const MAX_NESTING = 64;

function withHead(kind: number, parts: readonly Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const digits: number[] = [];
  if (length > LONGEST_SHORT) for (let rest = length; rest; rest >>>= 8) digits.unshift(rest & 0xff);
  let at = 1 + digits.length;
  const encoded = new Uint8Array(at + length);
  encoded.set([kind + Math.min(length, LONGEST_SHORT) + digits.length, ...digits]);
  for (const part of parts) {
    encoded.set(part, at);
    at += part.length;
  }
  return encoded;
}

export function encodeRlp(item: RlpItem): Uint8Array {
  if (Array.isArray(item)) return withHead(LIST, item.map(encodeRlp));
  return item.length === 1 && item[0]! < STRING ? item.slice() : withHead(STRING, [item]);
}

function badRlp(why: string): MerklightError {
  return new MerklightError('INVALID_PROOF', `The RLP is invalid: ${why}.`, { reason: 'BAD_RLP' });
}

/** Accepts only what `encodeRlp` writes. Strings in the result are views of `bytes`. */
export function decodeRlp(bytes: Uint8Array): RlpItem {
  let at = 0;
  function read(limit: number, nesting: number): RlpItem {
    if (at >= limit) throw badRlp('it is empty');
    const head = bytes[at++]!;
    if (head < STRING) return bytes.subarray(at - 1, at);
    let length = head & 0x3f;
    if (length > LONGEST_SHORT) {
      const digits = bytes.subarray(at, (at += length - LONGEST_SHORT));
      length = digits.reduce((sum, digit) => sum * 256 + digit, 0);
      if (!digits[0] || length <= LONGEST_SHORT) throw badRlp('a length is not in its shortest form');
    }
    const end = at + length;
    if (end > limit) throw badRlp('an item runs past the end of what holds it');
    if (head === STRING + 1 && bytes[at]! < STRING) throw badRlp('a byte is not in its shortest form');
    if (head < LIST) return bytes.subarray(at, (at = end));
    if (nesting === MAX_NESTING) throw badRlp(`lists are nested more than ${MAX_NESTING} deep`);
    const items: RlpItem[] = [];
    while (at < end) items.push(read(end, nesting + 1));
    return items;
  }
  const item = read(bytes.length, 0);
  if (at < bytes.length) throw badRlp('bytes follow its end');
  return item;
}
