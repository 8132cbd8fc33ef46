/** Addresses and slots, as users type them. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { toHex, utf8 } from '../../common/bytes.js';
import { invalidInput } from '../../common/errors.js';
import { type BytesLike, copyBytes, describe, toBytes, toUnsigned } from '../../common/input.js';

/** A number, decimal text, `0x` hex of any length up to 32 bytes, or 32 bytes. */
export type SlotLike = bigint | number | string | Uint8Array;

/** Hex in mixed case must carry its EIP-55 checksum. */
export function parseAddress(value: BytesLike, name: string = 'address'): Uint8Array {
  if (typeof value !== 'string') return copyBytes(value, name, 20);
  const digits = value.replace(/\s+/g, '').replace(/^0x/i, '');
  if (!/^[0-9a-f]{40}$/i.test(digits)) {
    const hint = value.includes('.') ? ' Names such as ENS names are not resolved.' : '';
    throw invalidInput(`${name} must be 20 bytes, as 40 hex digits, not ${describe(value)}.${hint}`);
  }
  const lower = digits.toLowerCase();
  if (digits !== lower && digits !== digits.toUpperCase()) {
    const hash = toHex(keccak_256(utf8(lower)));
    if (
      digits !==
      lower.replace(/[a-f]/g, (letter, i: number) => (hash[i]! >= '8' ? letter.toUpperCase() : letter))
    ) {
      throw invalidInput(`${name} 0x${digits} fails its EIP-55 checksum. Check it for a typing mistake.`);
    }
  }
  return toBytes(lower, name);
}

export function toWord(value: bigint): Uint8Array {
  return toBytes(value.toString(16).padStart(64, '0'), 'word');
}

export function fromWord(bytes: Uint8Array): bigint {
  return BigInt(`0x0${toHex(bytes)}`);
}

export function parseSlot(value: SlotLike, name: string = 'slot'): Uint8Array {
  if (typeof value === 'object') return copyBytes(value, name, 32);
  const text = typeof value === 'string' ? value.trim() : '';
  if (/^0x[0-9a-f]{1,64}$/i.test(text)) return toWord(BigInt(text));
  if (/^[0-9a-f]{64}$/i.test(text)) {
    if (/[a-f]/i.test(text)) return toBytes(text, name);
    throw invalidInput(`${name} has 64 digits, so it may be hex or decimal. Add 0x, or pass a bigint.`);
  }
  return toWord(toUnsigned(value, name, 256));
}
