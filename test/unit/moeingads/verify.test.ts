import { hexToBytes as bytes } from '@noble/hashes/utils.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concat, toHex } from '../../../src/common/bytes.js';
import { inlineEngine } from '../../../src/index.js';
import { verify } from '../../../src/systems/moeingads/index.js';
import { MARKER, referenceVerify, storeRootOf } from '../../reference/moeingads.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { hasVectors } from '../../support/vectors.js';
import { entryOf, seal } from './build.js';
import { fixtureCases, stores, vectorCases } from './stores.js';

const engine = inlineEngine();
const outcome = (claim: any) =>
  verify(claim, { engine }).then(
    ({ value }) => value && toHex(value),
    (error) => `${error.code} ${error.details.reason}`,
  );
const isRefusal = (result: string | null) =>
  /^(INVALID_PROOF|INCOMPLETE_PROOF|LIMIT_EXCEEDED) /.test(result ?? '');

async function expectAll(cases: ReturnType<typeof fixtureCases>) {
  expect(cases.length).toBeGreaterThan(10);
  for (const { claim, expected } of cases) {
    expect(await outcome(claim)).toBe(expected === 'INACTIVE' ? 'INVALID_PROOF INACTIVE' : expected);
  }
}

test.skipIf(!hasVectors)('the public vectors', () => expectAll(vectorCases()));
test('stores built by the Go module', () => expectAll(fixtureCases()));

const [key, value, next] = [bytes('4000000000000060'), new Uint8Array(20), bytes('50')];
const claimOf = (entry: Uint8Array, serial = 7n, levels = 2) => ({ key, ...seal(entry, serial, levels) });
const escaped = (...escapes: number[]) => claimOf(entryOf([key, value, next], 7n, escapes));
const good = escaped();
const edited = (original: Uint8Array, at: number, ...put: number[]) =>
  original.map((byte, i) => put[i - at] ?? byte);
function inShard(claim: typeof good, shard: number) {
  const shardRoots = Array.from({ length: 8 }, (_, i) => (i === shard ? claim.root : new Uint8Array(32)));
  return { ...claim, shardRoots, root: storeRootOf(shardRoots) };
}

describe('accepts', () => {
  const top = 2n ** 63n - 1n;
  test.each([
    ['a serial number of 63 bits', claimOf(entryOf([key, value, next], top), top, 52), value],
    ['an escaped marker', escaped(20), concat(MARKER, value.subarray(8))],
    ['a marker left unescaped', claimOf(entryOf([key, MARKER, next], 7n)), MARKER],
    ['an 8-byte key in the shard of its last byte', inShard(good, 3), value],
    [
      'another key in shard 0',
      inShard({ ...claimOf(entryOf([next, value, MARKER], 7n)), key: next }, 0),
      value,
    ],
  ])('%s', async (_, claim, expected) => expect(await outcome(claim)).toBe(toHex(expected)));

  test('a start guard in shard 0, whatever its key', async () => {
    const guard = claimOf(entryOf([key, bytes(''), next], 7n));
    expect(await outcome({ ...inShard(guard, 0), key: '41' })).toBeNull();
  });
});

describe('refuses', () => {
  test.each([
    ['another root', { ...good, root: new Uint8Array(32) }, 'ROOT_MISMATCH'],
    ['a store root without shard roots', { ...good, root: inShard(good, 3).root }, 'ROOT_MISMATCH'],
    ['shard roots of another store', { ...inShard(good, 3), root: good.root }, 'ROOT_MISMATCH'],
    ['an entry in the wrong shard', inShard(good, 0), 'SHARD_MISMATCH'],
    [
      'a tree that is no shard',
      { ...inShard(escaped(20), 3), ...good, root: inShard(escaped(20), 3).root },
      'SHARD_MISMATCH',
    ],
    ['a changed value', { ...good, entry: edited(good.entry, 25, 1) }, 'LEAF_MISMATCH'],
    ['a changed sibling', { ...good, proof: edited(good.proof, 50, 1, 2) }, 'PATH_MISMATCH'],
    ['no upper level', claimOf(good.entry, 7n, 0), 'PROOF_SIZE'],
    ['a byte after the proof', { ...good, proof: concat(good.proof, next) }, 'PROOF_SIZE'],
    ['a serial number past the tree', claimOf(good.entry, 1n << 13n), 'SERIAL_RANGE'],
    ['a negative serial number', claimOf(good.entry, -1n, 52), 'SERIAL_RANGE'],
    ['an entry with another serial number', claimOf(good.entry, 8n), 'SERIAL_MISMATCH'],
    ['an empty entry', claimOf(bytes('')), 'ENTRY_SIZE'],
    ['a padded entry', claimOf(concat(good.entry, bytes('00'))), 'ENTRY_SIZE'],
    ['a missing deactivated serial number', claimOf(edited(good.entry, 0, 1)), 'ENTRY_SIZE'],
    ['an endless escape list', claimOf(edited(good.entry, 4, 0)), 'ESCAPE_LIST'],
    ['an escape past the entry', escaped(0xfffffffe), 'ESCAPE'],
    ['an escape inside its list', escaped(0), 'ESCAPE'],
    ['an escape of other bytes than zeros', escaped(8), 'ESCAPE'],
    ['overlapping escapes', escaped(24, 28), 'ESCAPE'],
    ['a key longer than the entry', claimOf(edited(good.entry, 8, 255, 255, 255, 255)), 'ENTRY_STRING'],
    ['a fourth string', claimOf(entryOf([key, value, next, next], 7n)), 'ENTRY_TRAILING'],
  ])('%s', async (_, claim, reason) => expect(await outcome(claim)).toBe(`INVALID_PROOF ${reason}`));

  test.each([
    ['an earlier key', { ...good, key: '40' }, 'INCOMPLETE_PROOF OTHER_KEY'],
    ['the next key', { ...good, key: next }, 'INCOMPLETE_PROOF OTHER_KEY'],
    ['the end guard', { ...stores.single, ...stores.single.live.at(-1) }, 'INCOMPLETE_PROOF GUARD'],
    [
      'a key past the end guard',
      { ...stores.single, ...stores.single.live.at(-1), key: 'ff'.repeat(9) },
      'INCOMPLETE_PROOF OTHER_KEY',
    ],
    ['53 upper levels', claimOf(good.entry, 7n, 53), 'LIMIT_EXCEEDED DEPTH'],
    ['one shard root', { ...good, shardRoots: [good.root] }, 'INVALID_INPUT undefined'],
  ])('%s', async (_, claim, expected) => expect(await outcome(claim)).toBe(expected));

  test('an overwritten value whose active bit is set again', async () => {
    const proof = bytes(stores.single.replaced[0].proof).fill(255, 392, 424);
    expect(await outcome({ ...stores.single, ...stores.single.replaced[0], proof })).toBe(
      'INVALID_PROOF PATH_MISMATCH',
    );
  });
});

test('every edit of an entry or proof is refused', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...fixtureCases()),
      fc.constantFrom('entry', 'proof'),
      anyByteEdits,
      async ({ claim }, part, edits) => {
        const changed = toHex(mutate(bytes(claim[part]), edits));
        fc.pre(changed !== claim[part]);
        expect(await outcome({ ...claim, [part]: changed })).toSatisfy(isRefusal);
      },
    ),
    { numRuns: 1000 },
  ));

test('the kernel and the reference agree on edited entries that hash correctly', () =>
  fc.assert(
    fc.asyncProperty(anyByteEdits, async (edits) => {
      const claim = claimOf(mutate(escaped(24, 33).entry, edits));
      const ours = await outcome(claim);
      if (isRefusal(ours)) return void expect(() => referenceVerify(claim)).toThrow('Refused');
      const { value } = referenceVerify(claim);
      expect(ours).toBe(value && toHex(value));
    }),
    { numRuns: 1000 },
  ));
