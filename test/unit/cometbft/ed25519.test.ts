import { ed25519, ED25519_TORSION_SUBGROUP } from '@noble/curves/ed25519.js';
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js';
import { sha512, sha512_256 } from '@noble/hashes/sha2.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import type { Signed } from '../../../src/cometbft/ed25519.js';
import { concat, equalBytes, utf8 } from '../../../src/common/bytes.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { digest, signer } from '../../support/signed-blocks.js';
import { hasVectors, vector } from '../../support/vectors.js';

const { Point } = ed25519;
const ORDER = Point.Fn.ORDER;
const zip215 = { refusesSmallOrder: false };
const strict = { refusesSmallOrder: true };
const { key, secret } = signer('a', 1n);
const message = utf8('vote');
const honest = { key, message, signature: ed25519.sign(message, secret) };
const torsion = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromHex(hex));

/** Holds under the cofactored equation, whatever small-order point is added to the key and to R. */
function craft(a: bigint, r: bigint, inKey = Point.ZERO, inR = Point.ZERO): Signed {
  const key = Point.BASE.multiplyUnsafe(a).add(inKey).toBytes();
  const R = Point.BASE.multiplyUnsafe(r).add(inR).toBytes();
  const s = (r + bytesToNumberLE(sha512(concat(R, key, message))) * a) % ORDER;
  return { key, message, signature: concat(R, numberToBytesLE(s, 32)) };
}
const unreduced = {
  ...honest,
  signature: concat(
    honest.signature.subarray(0, 32),
    numberToBytesLE(bytesToNumberLE(honest.signature.subarray(32)) + ORDER, 32),
  ),
};
const smallOrder = torsion.flatMap((point) => [craft(0n, 7n, point), craft(5n, 0n, Point.ZERO, point)]);

let verify: typeof import('../../../src/cometbft/ed25519.js').verifySignatures;
beforeEach(async () => {
  // Starts each test with no imported keys.
  vi.resetModules();
  verify = (await import('../../../src/cometbft/ed25519.js')).verifySignatures;
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

describe.each<[string, () => unknown]>([
  ['with WebCrypto', () => {}],
  [
    'with no Ed25519 in WebCrypto',
    () => vi.spyOn(crypto.subtle, 'importKey').mockRejectedValue(new Error('No.')),
  ],
  [
    'with no crypto.subtle',
    () => vi.stubGlobal('crypto', { getRandomValues: crypto.getRandomValues.bind(crypto) }),
  ],
])('%s', (_, arrange) => {
  beforeEach(() => void arrange());

  it('needs every signature to hold', async () => {
    expect(await verify([honest, craft(5n, 7n)], strict)).toBe(true);
    expect(await verify([honest, { ...honest, message: utf8('veto') }], zip215)).toBe(false);
    expect(await verify([unreduced], zip215)).toBe(false);
  });

  it('verifies over the prehash', async () => {
    const prehashing = { ...strict, context: 'a' };
    const prehash = sha512_256(concat(Uint8Array.of(0x61), message));
    expect(await verify([{ ...honest, signature: ed25519.sign(prehash, secret) }], prehashing)).toBe(true);
    expect(await verify([honest], prehashing)).toBe(false);
  });

  it('uses the cofactored equation', async () => {
    const mixed = torsion.flatMap((point) => [craft(5n, 7n, point), craft(5n, 7n, Point.ZERO, point)]);
    expect(await verify(mixed, strict)).toBe(true);
  });

  it('leaves small-order points to the rule', async () => {
    expect(await verify(smallOrder, zip215)).toBe(true);
    for (const item of smallOrder) expect(await verify([item], strict)).toBe(false);
  });
});

it.skipIf(!hasVectors)('accepts the ZIP-215 vectors, and none under the small-order rule', async () => {
  const cases = vector('cosmos/known-answers/zip215.json').map((item: any) => ({
    key: hexToBytes(item.vk_bytes),
    message: utf8('Zcash'),
    signature: hexToBytes(item.sig_bytes),
  }));
  expect(cases).toHaveLength(147);
  expect(await verify(cases, zip215)).toBe(true);
  for (const item of cases) expect(await verify([item], strict)).toBe(false);
});

it('refuses what a lenient WebCrypto would accept', async () => {
  vi.spyOn(crypto.subtle, 'verify').mockResolvedValue(true);
  for (const item of [unreduced, ...smallOrder]) expect(await verify([item], strict)).toBe(false);
  expect(await verify([{ ...honest, key: Point.ZERO.toBytes() }], zip215)).toBe(false);
});

it('imports a key once, until many others displace it', async () => {
  const imports = vi.spyOn(crypto.subtle, 'importKey');
  vi.spyOn(crypto.subtle, 'verify').mockResolvedValue(true);
  await verify([honest, honest], zip215);
  expect(imports).toHaveBeenCalledTimes(1);
  await verify(
    Array.from({ length: 1024 }, (_, i) => ({ ...honest, key: digest(`${i}`) })),
    zip215,
  );
  imports.mockClear();
  await verify([honest], zip215);
  expect(imports).toHaveBeenCalledTimes(1);
});

it('accepts no edit of a key, message or signature', async () => {
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('key', 'message', 'signature'), anyByteEdits, async (part, edits) => {
      const bytes = mutate(honest[part], edits);
      expect(await verify([{ ...honest, [part]: bytes }], zip215)).toBe(equalBytes(bytes, honest[part]));
    }),
  );
});
