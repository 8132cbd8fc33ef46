import { ed25519 } from '@noble/curves/ed25519.js';
import { hexToBytes } from '@noble/hashes/utils.js';
import { base64 } from '@scure/base';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { verifySignedRoot } from '../../../src/systems/keybase/signed-root.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { digest, pack, refusalOf } from './kernel-support.js';

const secret = digest('signer');
const key = ed25519.getPublicKey(secret);
const keyId = `0120${toHex(key)}0a`;
const ROOT = toHex(digest('root'));

const textOf = (body = {}) =>
  JSON.stringify({
    body: { type: 'merkle_root', seqno: 9, blind_merkle_root_hash: ROOT, ...body },
    ctime: 5,
  });

function packetOf(text: string, change = {}) {
  const payload = utf8(text);
  const body = {
    detached: true,
    hash_type: 10,
    key: hexToBytes(keyId),
    payload,
    sig: ed25519.sign(payload, secret),
    sig_type: 32,
  };
  return pack({ body: { ...body, ...change }, tag: 514, version: 1 });
}

const signed = (text: string, packet = packetOf(text)) => ({
  payload_json: text,
  sigs: { [keyId]: { sig: base64.encode(packet) } },
});
const outcome = (reply: any, pinned: any = key) =>
  verifySignedRoot({ reply, key: pinned }).then(({ root }) => toHex(root), refusalOf);
const text = textOf();

test.skipIf(!hasVectors)('a recorded production reply verifies under the default key', async () => {
  const whole = vector('keybase/main-tree-path-max.json');
  for (const reply of [whole, whole.root, `\uFEFF${JSON.stringify(whole)}\n`]) {
    expect(await verifySignedRoot({ reply })).toEqual({
      root: hexToBytes('e66110262f0775ebd77db806db9f4c691581e413efe6a6af1312a8e48ffa5133'),
      mainSeqno: 19620048n,
      time: Date.parse(whole.root.ctime_string),
      hashMeta: hexToBytes(whole.root.hash_meta),
    });
  }
  expect(await outcome(whole)).toBe('INVALID_PROOF NOT_SIGNED');
});

test('takes a key or its ID, and believes no unsigned field', async () => {
  const reply = { ...signed(text), seqno: 1, ctime: 1, last_blind_root_hash: '00'.repeat(32) };
  expect(await outcome(reply)).toBe(ROOT);
  expect(await verifySignedRoot({ reply, key: keyId })).toMatchObject({ mainSeqno: 9n, time: 5000 });
  await expect(verifySignedRoot({ reply })).rejects.toMatchObject({ details: { reason: 'NOT_SIGNED' } });
});

test.each<[string, string, unknown]>([
  [
    'another signer',
    'INVALID_PROOF BAD_SIGNATURE',
    signed(text, packetOf(text, { sig: ed25519.sign(utf8(text), digest(0)) })),
  ],
  [
    'a packet that names another key',
    'INVALID_PROOF KEY_MISMATCH',
    signed(text, packetOf(text, { key: new Uint8Array(35) })),
  ],
  ['text other than the signed one', 'INVALID_PROOF PAYLOAD_MISMATCH', signed(`${text} `, packetOf(text))],
  ['another signature type', 'INVALID_PROOF MALFORMED', signed(text, packetOf(text, { sig_type: 1 }))],
  ['a signed statement of another kind', 'INVALID_PROOF NOT_A_ROOT', signed(textOf({ type: 'track' }))],
  ['a short blind root', 'INVALID_PROOF MALFORMED', signed(textOf({ blind_merkle_root_hash: '00' }))],
  [
    'only an unsigned blind root',
    'INCOMPLETE_PROOF NO_BLIND_ROOT',
    { ...signed(textOf({ blind_merkle_root_hash: undefined })), last_blind_root_hash: ROOT },
  ],
  ['an error reply', 'INVALID_PROOF MALFORMED', { status: { code: 100 } }],
  ['a web page', 'INVALID_PROOF MALFORMED', '<html>'],
  ['a huge payload', 'LIMIT_EXCEEDED TOO_LARGE', { payload_json: ' '.repeat(1 << 19) }],
])('refuses %s', async (_, expected, reply) => expect(await outcome(reply)).toBe(expected));

test("names the caller's mistakes", async () => {
  for (const claim of [{ reply: signed(text), key: '0120' }, { reply: Promise.resolve({}) }, {}])
    await expect(verifySignedRoot(claim as any)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

test('no edit of the packet gives another root', () => {
  const packet = packetOf(text);
  return fc.assert(
    fc.asyncProperty(anyByteEdits, async (edits) => {
      const found = await outcome(signed(text, mutate(packet, edits)));
      if (found !== ROOT) expect(found).toMatch(/^INVALID_PROOF/);
    }),
    { numRuns: 400 },
  );
});
