import { hexToBytes as bytes } from '@noble/hashes/utils.js';
import { describe, expect, test } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { proveLookup } from '../../../src/devnet/keybase/prover.js';
import { Tree } from '../../../src/devnet/keybase/tree.js';
import { blind, hashOf } from '../../reference/keybase.js';
import { digest, edited, extensionOutcome, outcome, pack, sparseHistory } from './kernel-support.js';

const config = { bitsPerLevel: 2, maxValuesPerLeaf: 3, keyLength: 1 };
const tree = new Tree(config);
tree.commit(['01', '02', '03', '41', '42', '81'].map((key) => [bytes(key), bytes(`aa${key}`)]));
const claimOf = (key: string) => ({
  root: tree.at(1).root,
  key,
  config,
  proof: proveLookup(tree, 1, bytes(key)),
});
const [present, absentAtLeaf, absentChild] = ['02', '43', 'c0'].map(claimOf);
const [SECRET, PAIRS, SIBLINGS, METADATA] = [0, 1, 2, 3];
const short = new Uint8Array(31);

type Case = [name: string, reason: string, claim: unknown];
const inProof = (claim: unknown, edit: (proof: any) => unknown) => edited(claim, ([, proof]) => edit(proof));
const inHex = (claim: any, from: RegExp, to: string) => ({
  ...claim,
  proof: toHex(claim.proof).replace(from, to),
});

function refusals(check: typeof outcome, cases: Case[]) {
  for (const [name, reason, claim] of cases) {
    test(`${name}: ${reason}`, async () => expect(await check(claim)).toBe(`INVALID_PROOF ${reason}`));
  }
}

describe('lookups', () => {
  test('the proofs that the cases break are sound', async () => {
    expect(await Promise.all([present, absentAtLeaf, absentChild].map(outcome))).toEqual([
      'value aa02',
      'absent',
      'absent',
    ]);
  });

  const ownLeafAsAbsence = edited(present, (reply) => {
    reply[1][PAIRS].splice(1, 0, [bytes('02'), blind(reply[1][SECRET], reply[0])]);
    reply[0] = reply[1][SECRET] = null;
  });

  test("a present key's leaf, sent as its absence, does hash to the root", async () => {
    expect(await outcome({ ...ownLeafAsAbsence, key: '00' })).toBe('absent');
  });

  refusals(outcome, [
    ["a present key's own leaf as its absence", 'KEY_IN_LEAF', ownLeafAsAbsence],
    ['the key twice in an inclusion', 'KEY_IN_LEAF', inProof(present, (p) => (p[PAIRS][0][0] = bytes('02')))],
    [
      'more levels than the key has bits for',
      'TOO_DEEP',
      inProof(absentChild, (p) => (p[SIBLINGS] = Array(15).fill(null))),
    ],
    ['a short sibling', 'HASH_LENGTH', inProof(present, (p) => (p[SIBLINGS][0] = short))],
    [
      'an empty bin for an absent sibling',
      'HASH_LENGTH',
      inProof(present, (p) => (p[SIBLINGS][2] = new Uint8Array(0))),
    ],
    ['a long value hash', 'HASH_LENGTH', inProof(present, (p) => (p[PAIRS][0][1] = new Uint8Array(33)))],
    ['a short top hash', 'HASH_LENGTH', inProof(present, (p) => (p[METADATA][3] = short))],
    ['a short skips hash', 'HASH_LENGTH', inProof(present, (p) => (p[METADATA][4] = short))],
    [
      'another key of another length',
      'KEY_LENGTH',
      inProof(present, (p) => (p[PAIRS][0][0] = bytes('0100'))),
    ],
    [
      'another key off the path',
      'KEY_OFF_PATH',
      inProof(absentAtLeaf, (p) => (p[PAIRS][0][0] = bytes('3f'))),
    ],
    ['a short key secret', 'KEY_SECRET', inProof(present, (p) => (p[SECRET] = short))],
    ['no key secret', 'KEY_SECRET', inProof(present, (p) => (p[SECRET] = null))],
    [
      'a key secret padded as HMAC would',
      'KEY_SECRET',
      inProof(present, (p) => (p[SECRET] = Uint8Array.of(...p[SECRET], 0))),
    ],
    ['another encoding type', 'ENCODING_TYPE', inProof(present, (p) => (p[METADATA][1] = 2))],
    ['another root version', 'ROOT_VERSION', inProof(present, (p) => (p[METADATA][0] = 2))],
    [
      'an absent child with no level above it',
      'NO_TOP_NODE',
      inProof(absentChild, (p) => (p[SIBLINGS] = [])),
    ],
    ['str where bin is due', 'MALFORMED', edited(present, (reply) => (reply[0] = 'text'))],
    [
      'an array of integers where bin is due',
      'MALFORMED',
      inProof(present, (p) => (p[SIBLINGS][0] = [...p[SIBLINGS][0]])),
    ],
    ['a trailing byte', 'TRAILING_BYTES', inHex(present, /$/, 'c0')],
    ['a missing byte', 'TRUNCATED', inHex(present, /..$/, '')],
    ['no bytes', 'TRUNCATED', { ...present, proof: '' }],
    ['a count of four billion', 'TRUNCATED', { ...present, proof: '92c094c0c0ddffffffff' }],
    ['a length of four billion', 'TRUNCATED', { ...present, proof: '92c6ffffffff' }],
    ['a padded length', 'NOT_CANONICAL', inHex(present, /^92c402/, '92c50002')],
    ['a padded count', 'NOT_CANONICAL', inHex(present, /^92/, 'dc0002')],
    ['a padded seqno', 'NOT_CANONICAL', inHex(present, /01c0c0c0$/, 'cc01c0c0c0')],
    ['a negative seqno', 'MALFORMED', inProof(present, (p) => (p[METADATA][2] = -1))],
    ['a seqno of 2^63', 'MALFORMED', inProof(present, (p) => (p[METADATA][2] = 1n << 63n))],
    ['a fifth field', 'MALFORMED', inProof(present, (p) => p.push(null))],
    ['part of a level', 'SIBLING_COUNT', inProof(present, (p) => p[SIBLINGS].pop())],
    ['keys out of order', 'LEAF_ORDER', inProof(present, (p) => p[PAIRS].reverse())],
    ['a repeated key', 'LEAF_ORDER', inProof(present, (p) => (p[PAIRS][1] = p[PAIRS][0]))],
    ['an overfull leaf', 'LEAF_TOO_LARGE', { ...present, config: { ...config, maxValuesPerLeaf: 2 } }],
    ['another value', 'ROOT_MISMATCH', edited(present, (reply) => (reply[0] = bytes('bb')))],
    ['a dropped value', 'ROOT_MISMATCH', edited(present, (reply) => (reply[0] = null))],
    ['another root', 'ROOT_MISMATCH', { ...present, root: digest(0) }],
    ["another key's absent child", 'ROOT_MISMATCH', { ...absentChild, key: '81' }],
    ['an empty leaf for an absent child', 'ROOT_MISMATCH', inProof(absentChild, (p) => (p[PAIRS] = []))],
    [
      'empty add-ons for nil ones',
      'ROOT_MISMATCH',
      inProof(present, (p) => (p[METADATA][5] = new Uint8Array(0))),
    ],
    [
      'the true top hash beside a false path',
      'ROOT_MISMATCH',
      inProof(present, (p) => ([p[METADATA][3], p[SIBLINGS][0]] = [tree.at(1).state.top.hash, digest(0)])),
    ],
  ]);
});

describe('extensions', () => {
  const { plain, withKey, proven, lastMetadata } = sparseHistory(11n, 30n);
  const same = sparseHistory(7n, 7n);
  const elsewhere = { seqno: 7n, root: digest(0) };
  const keepingLast = (last: unknown) => edited(withKey, ([, [, roots]]) => roots.push(last));

  test('the proofs that the cases break are sound, in every allowed form', async () => {
    const spelledOut = edited(withKey, ([proof]) => (proof[METADATA] = lastMetadata));
    const claims = [plain, same.plain, withKey, same.withKey, keepingLast(lastMetadata), spelledOut];
    expect(await Promise.all(claims.map(extensionOutcome))).toEqual([
      'extends',
      'extends',
      proven,
      proven,
      proven,
      proven,
    ]);
  });

  // It hashes to `to.root`, so only the comparison of seqnos stands in its way.
  const renumbered = lastMetadata.with(2, 31);
  const misnumbered = {
    ...edited(plain, ([, roots]) => (roots[2] = renumbered)),
    to: { seqno: 30n, root: hashOf(renumbered) },
  };

  refusals(extensionOutcome, [
    ['two roots at one seqno, empty proof', 'ROOT_MISMATCH', { ...same.plain, from: elsewhere }],
    [
      'two roots at one seqno, proof not empty',
      'ROOT_MISMATCH',
      { ...same.plain, from: elsewhere, proof: plain.proof },
    ],
    ['two roots at one seqno, with a key', 'ROOT_MISMATCH', { ...same.withKey, from: elsewhere }],
    ['one root twice, proof not empty', 'ROOT_COUNT', { ...same.plain, proof: pack([null, [lastMetadata]]) }],
    ['a last root that carries another seqno', 'SEQNO_MISMATCH', misnumbered],
    [
      'a middle root that carries another seqno',
      'SEQNO_MISMATCH',
      edited(plain, ([, roots]) => (roots[1][2] = 17)),
    ],
    [
      "another seqno in the key's part",
      'SEQNO_MISMATCH',
      edited(withKey, ([proof]) => (proof[METADATA][2] = 29)),
    ],
    [
      'one root twice, under another seqno',
      'SEQNO_MISMATCH',
      edited(same.withKey, ([proof]) => (proof[METADATA][2] = 8)),
    ],
    [
      "another skips hash in the key's part",
      'SKIPS_MISMATCH',
      edited(withKey, ([proof]) => (proof[METADATA][4] = digest(0))),
    ],
    ['a kept last root that is false', 'ROOT_MISMATCH', keepingLast(lastMetadata.with(3, digest(0)))],
    ['a plain extension without its last root', 'ROOT_COUNT', edited(plain, ([, roots]) => roots.pop())],
    ['a root too many', 'ROOT_COUNT', edited(plain, ([, roots]) => roots.push(lastMetadata))],
    ['a hash too few', 'HASH_COUNT', edited(plain, ([hashes]) => hashes.pop())],
    ['a hash too many', 'HASH_COUNT', edited(plain, ([hashes]) => hashes.push(digest(0)))],
    ['a short hash', 'HASH_LENGTH', edited(plain, ([hashes]) => (hashes[0] = short))],
    ['a nil hash', 'MALFORMED', edited(plain, ([hashes]) => (hashes[0] = null))],
    ['hashes out of order', 'ROOT_MISMATCH', edited(plain, ([hashes]) => hashes.reverse())],
    ['another root version', 'ROOT_VERSION', edited(plain, ([, roots]) => (roots[0][0] = 0))],
    [
      'another earlier root, beside true skips hashes',
      'ROOT_MISMATCH',
      { ...plain, from: { seqno: 11n, root: digest(0) } },
    ],
    [
      'another earlier root, with a key',
      'ROOT_MISMATCH',
      { ...withKey, from: { seqno: 11n, root: digest(0) } },
    ],
    ['another later root', 'ROOT_MISMATCH', { ...plain, to: { seqno: 30n, root: digest(0) } }],
    ['another value', 'ROOT_MISMATCH', { ...withKey, value: '00' }],
    ['an absence of a present key', 'NO_TOP_NODE', { ...withKey, value: null }],
    ['a trailing byte', 'TRAILING_BYTES', inHex(plain, /$/, '00')],
    ['a trailing byte, with a key', 'TRAILING_BYTES', inHex(withKey, /$/, '00')],
  ]);
});
