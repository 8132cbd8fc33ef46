import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { headerHash, validatorsHash } from '../../../src/cometbft/hashes.js';
import type { LightBlock } from '../../../src/cometbft/types.js';
import { verifyParent, verifyStep, type Trusted } from '../../../src/cometbft/verifier.js';
import { toHex } from '../../../src/common/bytes.js';
import { MerklightError } from '../../../src/common/errors.js';
import { anyByteEdits, anyEdit, editList, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { digest, signedBlock, signer } from '../../support/signed-blocks.js';

const [a, b, c, d, e, f] = [...'abcdef'].map((name) => signer(name, 10n));
const set = [a, b, c];
const trusted = signedBlock(1, set);
const good = signedBlock(9, set);
const options = {
  nowMs: 100_000,
  trustingPeriodMs: 1e6,
  maxClockDriftMs: 10_000,
  rule: { refusesSmallOrder: false },
};

/** The verdict, or the reason of an INVALID_PROOF, or another error's code. */
const outcome = (block: LightBlock, from: Trusted = trusted, changes = {}) =>
  verifyStep(from, block, { ...options, ...changes }).catch((error) => {
    if (!(error instanceof MerklightError)) throw error;
    return error.code === 'INVALID_PROOF' ? error.details.reason : error.code;
  });
const withCommit = (changes: object) => ({ ...good, commit: { ...good.commit, ...changes } });
const [first, second, third] = good.commit.votes;
const withLastVote = (changes: object) => withCommit({ votes: [first, second, { ...third, ...changes }] });

afterEach(() => vi.restoreAllMocks());

describe('verifyStep', () => {
  const nilVote = signedBlock(9, set, {}, [2, 2, 3]).commit.votes[2];
  it.each<[string, LightBlock, string]>([
    ['the next block', signedBlock(2, set), 'verified'],
    ['a later block', good, 'verified'],
    ['one nanosecond later', signedBlock(9, set, { time: trusted.header.time + 1n }), 'verified'],
    ['one nanosecond inside the drift', signedBlock(9, set, { time: 109_999_999_999n }), 'verified'],
    ['exactly 1/3 of the trusted power', signedBlock(9, [a, d, e]), 'not-enough-trust'],
    [
      'a trusted key with more power than it had',
      signedBlock(9, [{ ...a, power: 1000n }]),
      'not-enough-trust',
    ],
    ['a trusted key that votes nil', signedBlock(9, [a, b, d, e], {}, [2, 3]), 'not-enough-trust'],
    ['another chain', signedBlock(9, set, { chainId: 'test-2' }), 'WRONG_CHAIN'],
    ['the same height', trusted, 'BAD_HEIGHT'],
    ['a height that wraps at 64 bits', signedBlock(9, set, { height: 2n ** 64n + 9n }), 'BAD_HEIGHT'],
    ['the same time', signedBlock(9, set, { time: trusted.header.time }), 'TIME_NOT_INCREASING'],
    ['a time at the end of the drift', signedBlock(110, set), 'HEADER_FROM_FUTURE'],
    ['another app hash', { ...good, header: { ...good.header, appHash: digest('') } }, 'COMMIT_MISMATCH'],
    ['a commit at another height', withCommit({ height: 8n }), 'COMMIT_MISMATCH'],
    ['a reordered set', { ...good, validators: [b, a, c] }, 'VALIDATORS_MISMATCH'],
    ['an unannounced set at the next height', signedBlock(2, [a, b, d]), 'NEXT_VALIDATORS_MISMATCH'],
    ['no validators', signedBlock(9, []), 'BAD_VALIDATOR_COUNT'],
    ['too many validators', { ...good, validators: Array(10_001).fill(a) }, 'BAD_VALIDATOR_COUNT'],
    ['a key listed twice', signedBlock(9, [a, a, d]), 'DUPLICATE_VALIDATOR'],
    ['an unknown key type', { ...good, validators: [a, b, { ...c, keyType: 'rsa' }] }, 'UNKNOWN_KEY_TYPE'],
    ['negative power', signedBlock(9, [a, b, { ...c, power: -1n }]), 'BAD_POWER'],
    ['too much power', signedBlock(9, [a, b, { ...c, power: 2n ** 60n - 20n }]), 'BAD_POWER'],
    ['a missing vote', withCommit({ votes: [first, second] }), 'BAD_VOTE_COUNT'],
    ['an unknown flag', withLastVote({ flag: 4 }), 'BAD_VOTE_FLAG'],
    ['exactly 2/3 of the power', withLastVote({ flag: 1 }), 'NOT_ENOUGH_POWER'],
    ['a needed vote for nil', withLastVote(nilVote), 'NOT_ENOUGH_POWER'],
    ['a nil vote flagged as for the block', withLastVote({ ...nilVote, flag: 2 }), 'BAD_SIGNATURE'],
    ['one vote in two places', withLastVote(first), 'BAD_SIGNATURE'],
    ['a vote one nanosecond off', withLastVote({ time: third.time + 1n }), 'BAD_SIGNATURE'],
    ['a short signature', withLastVote({ signature: third.signature.slice(1) }), 'BAD_SIGNATURE'],
    ['another block protocol', signedBlock(9, set, { version: { block: 12n, app: 0n } }), 'BAD_HEADER'],
    ['a short data hash', signedBlock(9, set, { dataHash: new Uint8Array(31) }), 'BAD_HEADER'],
    ['no proposer', signedBlock(9, set, { proposerAddress: new Uint8Array() }), 'BAD_HEADER'],
    ['a negative round', withCommit({ round: -1 }), 'BAD_COMMIT'],
    ['a vote with no address', withLastVote({ address: new Uint8Array() }), 'BAD_COMMIT'],
    ['a vote with no signature', withLastVote({ signature: new Uint8Array() }), 'BAD_COMMIT'],
    ['another round', withCommit({ round: 1 }), 'BAD_SIGNATURE'],
  ])('%s', async (_, block, expected) => expect(await outcome(block)).toBe(expected));

  it('ends trust exactly at the end of the period', async () => {
    expect(await outcome(good, trusted, { trustingPeriodMs: 99_001 })).toBe('verified');
    expect(await outcome(good, trusted, { trustingPeriodMs: 99_000 })).toBe('TRUST_EXPIRED');
  });

  it("takes the trusted header's own or next set, and no other", async () => {
    const next = [d, e, f];
    const { header } = signedBlock(1, set, { nextValidatorsHash: validatorsHash(next) });
    expect(await outcome(good, { header, validators: set })).toBe('verified');
    expect(await outcome(signedBlock(9, next), { header, validators: next })).toBe('verified');
    expect(await outcome(good, { header, validators: [a] })).toBe('VALIDATORS_MISMATCH');
    // A set that equals the block's is still held to the trusted header, and so is one that nearly does.
    const strangers = [a, e, f];
    expect(await outcome(signedBlock(9, strangers), { header, validators: strangers })).toBe(
      'VALIDATORS_MISMATCH',
    );
    const inflated = [{ ...d, power: d.power + 1n }, e, f];
    expect(await outcome(signedBlock(9, next), { header, validators: inflated })).toBe('VALIDATORS_MISMATCH');
  });

  it('tells powers apart that a double cannot', async () => {
    const half = 2n ** 58n;
    const step = (extra: bigint) => {
      const pair = [
        { ...a, power: 2n * half + extra },
        { ...b, power: half },
      ];
      return outcome(signedBlock(2, pair, {}, [2, 1]), signedBlock(1, pair));
    };
    expect([await step(0n), await step(1n)]).toEqual(['NOT_ENOUGH_POWER', 'verified']);
  });

  it('counts only Ed25519 votes, and says so when they are too few', async () => {
    const other = { ...d, keyType: 'secp256k1' };
    const [enough, tooFew] = [
      [a, b, c, other],
      [a, b, other],
    ];
    expect(await outcome(signedBlock(2, enough), signedBlock(1, enough))).toBe('verified');
    expect(await outcome(signedBlock(2, tooFew), signedBlock(1, tooFew))).toBe('UNSUPPORTED');
    expect(await outcome(signedBlock(9, tooFew))).toBe('not-enough-trust');
  });

  it('stops at enough power, and verifies no signature twice', async () => {
    const verify = vi.spyOn(crypto.subtle, 'verify');
    const block = signedBlock(9, [{ ...d, power: 40n }, a, b, c, e]);
    expect(await outcome(block)).toBe('verified');
    const checked = verify.mock.calls.map((call) => toHex(call[2] as Uint8Array));
    expect(checked).toEqual([1, 2, 0].map((at) => toHex(block.commit.votes[at].signature)));
  });

  it('verifies exactly when both thresholds are passed', async () => {
    const member = fc.record({ was: fc.nat(4), is: fc.nat(4), flag: fc.constantFrom(2, 2, 2, 2, 1, 3) });
    const property = fc.asyncProperty(fc.array(member, { minLength: 2, maxLength: 5 }), async (members) => {
      const setOf = (when: 'was' | 'is') =>
        members.map((m, i) => ({ ...[a, b, c, d, e][i], power: BigInt(m[when]) }));
      const margin = (when: 'was' | 'is', thirds: number) =>
        members.reduce((sum, m) => sum + m[when] * ((m.flag === 2 ? 3 : 0) - thirds), 0);
      const expected =
        margin('is', 2) <= 0 ? 'NOT_ENOUGH_POWER' : margin('was', 1) > 0 ? 'verified' : 'not-enough-trust';
      const from = signedBlock(1, setOf('was'), {}, [1, 1, 1, 1, 1]);
      expect(
        await outcome(
          signedBlock(
            9,
            setOf('is'),
            {},
            members.map((m) => m.flag),
          ),
          from,
        ),
      ).toBe(expected);
    });
    await fc.assert(property, { numRuns: 60 });
  });

  it('accepts no change to any field but the addresses of votes', async () => {
    const paths = (value: any, path: string[] = []): string[][] =>
      typeof value !== 'object' || value instanceof Uint8Array
        ? [path]
        : Object.keys(value).flatMap((key) => (key === 'address' ? [] : paths(value[key], [...path, key])));
    const edited = (value: any, [key, ...rest]: string[], edit: (leaf: any) => unknown): any =>
      key === undefined
        ? edit(value)
        : Object.assign(Array.isArray(value) ? [] : {}, value, { [key]: edited(value[key], rest, edit) });
    for (const path of paths(good)) {
      const property = fc.asyncProperty(anyByteEdits, fc.constantFrom(1, -1, 256), async (edits, by) => {
        const block = edited(good, path, (leaf) => {
          if (!(leaf instanceof Uint8Array)) return typeof leaf === 'bigint' ? leaf + BigInt(by) : leaf + by;
          const bytes = mutate(leaf, edits);
          fc.pre(toHex(bytes) !== toHex(leaf));
          return bytes;
        });
        expect(await outcome(block), path.join('.')).not.toBe('verified');
      });
      await fc.assert(property, { numRuns: 8 });
    }
  });

  it('accepts no rearrangement of the votes', async () => {
    const { votes } = good.commit;
    const property = fc.asyncProperty(anyEdit(fc.constantFrom(...votes)), async (edit) => {
      const changed = editList(votes, edit);
      const isSame = changed.length === 3 && changed.every((vote, i) => vote === votes[i]);
      expect((await outcome(withCommit({ votes: changed }))) === 'verified').toBe(isSame);
    });
    await fc.assert(property, { numRuns: 60 });
  });
});

it('verifyParent accepts only the linked header', () => {
  const lastBlockId = { ...good.commit.blockId, hash: headerHash(good.header) };
  const child = signedBlock(10, set, { lastBlockId }).header;
  const refused = expect.objectContaining({ code: 'INVALID_PROOF', details: { reason: 'PARENT_MISMATCH' } });
  verifyParent(child, good.header);
  expect(() => verifyParent(child, { ...good.header, time: good.header.time + 1n })).toThrow(refused);
  expect(() => verifyParent({ ...child, height: 11n }, good.header)).toThrow(refused);
});

it.each([
  ['WRONG_CHAIN', { chainId: 'test-2' }],
  ['TIME_NOT_INCREASING', { time: signedBlock(10, set).header.time }],
  ['BAD_HEADER', { chainId: 'c'.repeat(51) }],
])('verifyParent refuses a linked header with %s', (reason, changes) => {
  const parent = { ...good.header, ...changes };
  const child = signedBlock(10, set, { lastBlockId: { ...good.commit.blockId, hash: headerHash(parent) } });
  expect(() => verifyParent(child.header, parent)).toThrow(expect.objectContaining({ details: { reason } }));
});
