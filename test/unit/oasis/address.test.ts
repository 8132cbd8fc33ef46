import { bech32, bech32m } from '@scure/base';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { deriveAddress, parseAddress } from '../../../src/systems/oasis/address.js';
import { oasisAddress } from '../../../src/systems/oasis/index.js';
import { seed } from '../../support/seed.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { hex } from '../client/harness.js';

// An example from EIP-55.
const ETHEREUM = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';
const raw = new Uint8Array(21).fill(7, 1);
const native = bech32.encode('oasis', bech32.toWords(raw));

describe('Oasis addresses', () => {
  it.skipIf(!hasVectors)('match the upstream vectors', () => {
    const { cases } = vector('oasis/addresses.json');
    expect(cases).toHaveLength(5);
    for (const { context, data, address, bech32: text } of cases) {
      expect(hex(deriveAddress(context, Buffer.from(data, 'hex')))).toBe(address);
      expect(hex(parseAddress(text))).toBe(address);
      expect(oasisAddress(context.endsWith('eth') ? `0x${data}` : address)).toBe(text);
    }
  });

  it('are read as people type and paste them', () => {
    const typed = [native.toUpperCase(), `O${native.slice(1)}`, ` ${native}\n`, `\u200e${native}`, raw];
    for (const form of typed) expect(oasisAddress(form)).toBe(native);
    const digits = ETHEREUM.slice(2);
    for (const form of [ETHEREUM.toLowerCase(), ETHEREUM.toUpperCase(), digits, Buffer.from(digits, 'hex')])
      expect(oasisAddress(form)).toBe(oasisAddress(ETHEREUM));
  });

  it.each([
    ['a wrong capital', ETHEREUM.replace('aA', 'aa'), /EIP-55/],
    ['a missing digit', ETHEREUM.slice(0, -1), /not 39/],
    ['two extra digits', `${ETHEREUM}00`, /21 bytes/],
    ['a cut address', native.slice(0, -1), /checksum/],
    ['Bech32m', bech32m.encode('oasis', bech32.toWords(raw)), /checksum/],
    ['another length', bech32.encode('oasis', bech32.toWords(raw.subarray(1))), /something else/],
    ['another chain', bech32.encode('cosmos', bech32.toWords(raw)), /must be oasis1/],
    ['empty text', '', /must be oasis1/],
    ['no text', undefined, /not undefined/],
  ])('refuse %s', (_, address, message) => {
    expect(() => oasisAddress(address as string)).toThrow(
      expect.objectContaining({ code: 'INVALID_INPUT', message: expect.stringMatching(message) }),
    );
  });

  it('never repeat a pasted private key', () => {
    expect(() => oasisAddress(`0x${'ab'.repeat(32)}`)).toThrow(/^(?!.*abab).*32 bytes/);
  });

  it('refuse any one mistyped character', () => {
    const typos = fc.tuple(
      fc.nat(native.length - 1),
      fc.constantFrom(...'0123456789abcdefghijklmnopqrstuvwxyz'),
    );
    fc.assert(
      fc.property(typos, ([at, typo]) => {
        fc.pre(native[at] !== typo);
        expect(() => oasisAddress(native.slice(0, at) + typo + native.slice(at + 1))).toThrow(/^address/);
      }),
      { seed },
    );
  });
});
