import { base64 } from '@scure/base';
import { expect, test } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { verify, verifyExtension } from '../../../src/systems/keybase/verify.js';
import { engine, extensionOutcome, outcome, pack, sparseHistory, unpack } from './kernel-support.js';

const { plain, withKey, proven } = sparseHistory(7n, 7n);
const claim = {
  root: plain.to.root,
  key: withKey.key,
  proof: pack([withKey.value, unpack(withKey.proof)[0]]),
};
const refusal = (message: RegExp) => ({ code: 'INVALID_INPUT', message: expect.stringMatching(message) });

test('takes a proof as bytes, hex or base64, wrapped or not', async () => {
  const [hex, text] = [toHex(claim.proof), base64.encode(claim.proof)];
  for (const proof of [
    claim.proof,
    hex,
    `0x${hex.toUpperCase()}\n`,
    text,
    ` ${text.replace(/.{64}/g, '$&\n')}`,
  ])
    expect(await outcome({ ...claim, proof })).toBe(proven);
});

test('takes seqnos as numbers or text, and a partial config', async () => {
  const ends = { from: { ...plain.from, seqno: 7 }, to: { ...plain.to, seqno: '7' } };
  expect(await extensionOutcome({ ...withKey, ...ends, config: { keyLength: 16 } })).toBe(proven);
});

test('gives back the value that it checked, whatever happens to the claim meanwhile', async () => {
  const value = withKey.value.slice();
  const result = extensionOutcome({ ...withKey, value });
  value.fill(0);
  expect(await result).toBe(proven);
});

test.each<[object, RegExp]>([
  [{ root: '00' }, /root must be 32 bytes/],
  [{ key: '00' }, /key must be 16 bytes/],
  [{ proof: undefined }, /proof must be a Uint8Array/],
  [{ proof: 'ks!' }, /neither hex nor whole base64/],
  [{ config: 1 }, /config must be an object/],
  [{ config: { bitsPerLevel: 0 } }, /at least 1/],
  [{ config: { bitsPerLevel: 3 } }, /must divide the key's 128 bits/],
  [{ config: { bitsPerLevel: 64 } }, /at most 63/],
  [{ config: { maxValuesPerLeaf: 1.5 } }, /whole number/],
  [{ config: { keyLenght: 16 } }, /no setting "keyLenght"/],
])('verify names the mistake in %o', async (change, message) => {
  await expect(verify({ ...claim, ...change }, { engine })).rejects.toMatchObject(refusal(message));
});

test.each<[string, object, RegExp]>([
  ['a start at seqno 0', { from: { ...plain.from, seqno: 0 } }, /1 <= from.seqno/],
  ['ends in the wrong order', { from: { ...plain.from, seqno: 8 } }, /not 8 and 7/],
  ['a seqno past int64', { to: { ...plain.to, seqno: 1n << 63n } }, /to.seqno must be/],
  ['a missing end', { to: undefined }, /to must be an object/],
  ['a key with no value', { key: withKey.key }, /does not carry the value/],
  ['a value with no key', { value: withKey.value }, /key must be/],
])('verifyExtension names %s', async (_, change, message) => {
  await expect(verifyExtension({ ...plain, ...change }, { engine })).rejects.toMatchObject(refusal(message));
});
