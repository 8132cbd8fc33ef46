import { sha512_256 } from '@noble/hashes/sha2.js';
import { expect, test } from 'vitest';
import { hashAll } from '../../../src/systems/oasis/kernel.js';
import { hex } from '../../interop/support/oasis-wire.js';
import { engine } from './kernel-support.js';

const message = (length: number) => Uint8Array.from({ length }, (_, i) => (i * 167 + length) % 251);
const LENGTHS = Array.from({ length: 4 * 128 + 2 }, (_, length) => length);

test.each([
  ['every length up to four blocks', LENGTHS],
  ['the same, longest first, so that stale padding would show', [...LENGTHS].reverse()],
  ['lengths that make the memory grow', [8191, 8192, 65535, 65536, (1 << 20) + 111, 0]],
  ['no messages', []],
])('SHA-512/256 equals @noble/hashes: %s', async (_, lengths) => {
  const messages = lengths.map(message);
  const hashes = hex(await hashAll(engine, messages)).match(/.{1,64}/g) ?? [];
  expect(hashes).toEqual(messages.map((bytes) => hex(sha512_256(bytes))));
});
