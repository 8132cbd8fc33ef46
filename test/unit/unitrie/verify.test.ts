import { hexToBytes as hex } from '@noble/hashes/utils.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concat, toHex, utf8 } from '../../../src/common/bytes.js';
import { createClient, inlineEngine, pinned } from '../../../src/index.js';
import { unitrie, verify } from '../../../src/systems/unitrie/index.js';
import { buildTrie, encodeProof, fit, referenceVerify, terminalOf } from '../../reference/unitrie.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { hasVectors, vector } from '../../support/vectors.js';
import { MODELS, vectorCases, vectorOf } from './cases.js';

const engine = inlineEngine();
const outcome = (claim) =>
  verify(claim, { engine }).then(
    ({ value }) => value && toHex(value),
    (error) => `${error.code} ${error.details.reason}`,
  );
const trieOf = (model, entries) =>
  buildTrie(
    model,
    [['', '6964656e74697479'], ...entries].map((pair) => pair.map((text) => hex(text))),
  );
function claimOf(model, entries, key, value?) {
  const trie = trieOf(model, entries);
  return { ...model, root: trie.root, key, value, proof: trie.prove(hex(key)) };
}
function search(make: (i: number) => Uint8Array, fits: (bytes: Uint8Array) => boolean) {
  for (let i = 0; ; i++) if (fits(make(i))) return make(i);
}
const model = { arity: 16, hashSize: 32 } as const;
const KEY = '11'.repeat(16);

describe.skipIf(!hasVectors)('vectors', () => {
  test('every proof', async () => {
    for (const { claim, outcome: expected } of vectorCases()) {
      expect(await outcome(claim), JSON.stringify(claim)).toBe(
        expected?.replace(/^AMB/, 'INCOMPLETE_PROOF AMB') ?? null,
      );
    }
  });

  test.each(MODELS)(
    'the test prover gives the Go roots and proofs, and thresholds count: %o',
    async (model) => {
      const file = vectorOf(model);
      const trie = trieOf(model, file.entries);
      expect(toHex(trie.root)).toBe(file.root);
      expect(toHex(trieOf(model, []).root)).toBe(file.identityOnlyRoot);
      expect(toHex(trieOf(model, [['61', '31']]).root)).toBe(file.rootOfKey6100);
      for (const { key, proof } of file.proofs) expect(toHex(trie.prove(hex(key)))).toBe(proof);
      const [key, value] = file.entries.at(-1);
      const claim = {
        ...claimOf({ ...model, threshold: 40 }, file.entries, key, value),
        root: file.rootWithThreshold40,
      };
      expect(await outcome(claim)).toBe(value);
      expect(await outcome({ ...claim, threshold: 0 })).toBe('INVALID_PROOF VALUE_MISMATCH');
    },
  );

  test('two values with one slot', async () => {
    const { values } = vector('unitrie/misc.json').sameTerminalSlot;
    for (const value of values) {
      expect(await outcome(claimOf(model, [[KEY, values[0]]], KEY, value))).toBe(
        'INCOMPLETE_PROOF AMBIGUOUS_VALUE',
      );
    }
  });
});

describe('rules', () => {
  const trie = trieOf(model, [
    [KEY, '2a'],
    ['12'.repeat(16), '2b'],
    ['77'.repeat(16), '2c'],
  ]);
  const good = { ...model, root: trie.root, key: KEY, value: '2a', proof: trie.prove(hex(KEY)) };
  const edited = (edit) => {
    const path = trie.path(hex(KEY));
    edit(path);
    return { proof: encodeProof(model, hex(KEY), path) };
  };
  const poked = (at, byte) => ({ proof: good.proof.map((old, i) => (i === at ? byte : old)) });

  test.each<[string, string, object]>([
    ['another arity', 'INVALID_PROOF WRONG_MODEL', { arity: 2 }],
    ['another hash size', 'INVALID_PROOF WRONG_MODEL', poked(1, 20)],
    ['another key', 'INVALID_PROOF WRONG_KEY', { key: '12'.repeat(16) }],
    ['another root', 'INVALID_PROOF ROOT_MISMATCH', { root: '00'.repeat(32) }],
    ['another value', 'INVALID_PROOF VALUE_MISMATCH', { value: '2b' }],
    ['a value with a zero added', 'INVALID_PROOF VALUE_MISMATCH', { value: '2a00' }],
    ['a value of another length than stated', 'INVALID_PROOF VALUE_LENGTH', { valueLength: 2 }],
    ['no value', 'INCOMPLETE_PROOF VALUE_NEEDED', { value: undefined }],
    ['a short last field', 'INVALID_PROOF TRUNCATED', { proof: good.proof.slice(0, -1) }],
    ['a byte too many', 'INVALID_PROOF TRAILING_BYTES', { proof: concat(good.proof, hex('00')) }],
    ['too much padding', 'INVALID_PROOF BAD_PADDING', poked(4, 2)],
    ['padding that is not zero', 'INVALID_PROOF BAD_PADDING', poked(4, 1)],
    ['too many elements', 'LIMIT_EXCEEDED TOO_DEEP', poked(22, 5)],
    ['an unknown flag', 'INVALID_PROOF BAD_FLAGS', poked(27, 7)],
    ['no element', 'INVALID_PROOF EMPTY_PATH', edited((path) => (path.length = 0))],
    ['a root fragment', 'INVALID_PROOF ROOT_FRAGMENT', edited((path) => (path[0].fragment = [1]))],
    ['a fragment off the key', 'INVALID_PROOF OFF_PATH', edited((path) => (path[1].fragment = [2]))],
    ['an index off the key', 'INVALID_PROOF OFF_PATH', edited((path) => (path[1].index = 3))],
    ['an index past the slots', 'INVALID_PROOF BAD_INDEX', edited((path) => (path[2].index = 18))],
    [
      'a listed next child',
      'INVALID_PROOF CHILD_NOT_OMITTED',
      edited((path) => path[0].children.set(1, trie.root)),
    ],
    ['a stray bitmap bit', 'INVALID_PROOF BAD_BITMAP', edited((path) => path[0].children.set(16, trie.root))],
    [
      'a zero child',
      'INVALID_PROOF ZERO_CHILD',
      edited((path) => path[0].children.set(5, new Uint8Array(32))),
    ],
    ['a zero terminal', 'INVALID_PROOF BAD_TERMINAL', edited((path) => (path[1].terminal = hex('00')))],
    [
      'a long terminal',
      'INVALID_PROOF BAD_TERMINAL',
      edited((path) => (path[1].terminal = hex('01'.repeat(33)))),
    ],
    [
      'a long fragment',
      'LIMIT_EXCEEDED KEY_TOO_LONG',
      edited((path) => (path[2].fragment = Array(8194).fill(1))),
    ],
    ['a long key', 'LIMIT_EXCEEDED KEY_TOO_LONG', { key: new Uint8Array(4097) }],
    [
      'a path cut short',
      'INCOMPLETE_PROOF CUT_SHORT',
      { proof: encodeProof(model, hex(KEY), trie.path(hex('ff'))) },
    ],
    ['a hash size in bits', 'INVALID_INPUT undefined', { hashSize: 256 }],
    ['a key of another length than stated', 'INVALID_INPUT undefined', { keyLength: 3 }],
  ])('%s: %s', async (_, expected, change) => {
    expect(await outcome({ ...good, ...change })).toBe(expected);
    expect(await outcome(good)).toBe('2a');
  });

  test('the last index decides nothing', async () => {
    const absent = hex(`${KEY.slice(2)}12`);
    for (let index = 0; index < 18; index++) {
      expect(await outcome({ ...good, ...edited((path) => (path[2].index = index)) })).toBe('2a');
      const path = trie.path(absent);
      path[2].index = index;
      expect(await outcome({ ...good, key: absent, proof: encodeProof(model, absent, path) })).toBe(null);
    }
  });

  test.each(MODELS)('trailing zeros prove neither presence nor absence: %o', async (model) => {
    const { root } = trieOf(model, [['6100', '31']]);
    const forged = (key) => ({ ...claimOf(model, [['61', '31']], key, '31'), root });
    expect(await outcome(forged('61'))).toBe('INCOMPLETE_PROOF AMBIGUOUS_KEY');
    expect(await outcome(forged('6100'))).toBe('INCOMPLETE_PROOF AMBIGUOUS_KEY');
    expect(await outcome({ ...forged('6100'), keyLength: 2 })).toBe('INVALID_PROOF KEY_LENGTH');
  });

  test('arity 256, with and without the repeated children', async () => {
    const wide = { arity: 256, hashSize: 20 } as const;
    const trie = trieOf(
      wide,
      ['00', '01', '61'].map((key) => [key, '31']),
    );
    for (const repeat of [true, false]) {
      const proof = encodeProof(wide, hex('61'), trie.path(hex('61')), repeat);
      expect(await outcome({ ...wide, root: trie.root, key: '61', value: '31', proof, keyLength: 1 })).toBe(
        '31',
      );
    }
  });

  test('a hashed position that reads as digits', async () => {
    const wide = { arity: 256, hashSize: 20 } as const;
    const path = search(
      (i) => utf8(`\0+${String(i).padStart(30)}`),
      (bytes) => fit(wide, bytes)[1] === 0x2b && !fit(wide, bytes)[0],
    );
    const [key, twin] = [path, fit(wide, path)].map((bytes) => `00${toHex(bytes.slice(2))}`);
    const { root } = trieOf(wide, [[key, '31']]);
    for (const held of [key, twin]) {
      expect(await outcome({ ...claimOf(wide, [[held, '31']], key, '31'), root })).toBe(
        'INCOMPLETE_PROOF AMBIGUOUS_PATH',
      );
    }
  }, 60_000);

  test.each<
    [number, number, (slot: Uint8Array) => boolean, (value: Uint8Array, slot: Uint8Array) => Uint8Array]
  >([
    [40, 30, (slot) => slot[0] === 0xde && !slot[31], (_, slot) => slot.slice(1, 31)],
    [62, 63, (slot) => slot[0] === 0x5f, (value) => concat(hex('fe'), value)],
  ])(
    'a value of %i bytes with a twin of %i',
    async (length, _, fits, twinOf) => {
      const value = search(
        (i) => utf8(String(i).padStart(length)),
        (bytes) => fits(terminalOf(model, bytes)),
      );
      const { root } = trieOf(model, [[KEY, toHex(value)]]);
      for (const held of [value, twinOf(value, terminalOf(model, value))].map((bytes) => toHex(bytes))) {
        const claim = { ...claimOf(model, [[KEY, held]], KEY, held), root };
        expect(await outcome(claim)).toBe('INCOMPLETE_PROOF AMBIGUOUS_VALUE');
        expect(await outcome({ ...claim, valueLength: length })).toBe(
          held === toHex(value) ? held : 'INVALID_PROOF VALUE_LENGTH',
        );
      }
    },
    60_000,
  );

  test('a client passes over a liar, and caches', async () => {
    let calls = 0;
    const serve =
      (value) =>
      ({ key }) => (calls++, { proof: trie.prove(key), value });
    const system = unitrie({ ...model, fetchProof: [serve('ff'), serve('2a')] });
    const client = createClient({ system, trust: pinned({ root: trie.root }), engine });
    expect((await client.getMany([KEY, 'ff'])).values).toEqual([hex('2a'), null]);
    const before = calls;
    expect((await client.get(KEY)).value).toEqual(hex('2a'));
    expect(calls).toBe(before);
    await client.close();
  });
});

test.each(MODELS)(
  'random tries answer rightly, and no mutation answers wrongly: %o',
  async (model) => {
    const anyCase = fc.constantFrom(2, 40).chain((keyLength) => {
      const anyKey = fc
        .array(fc.constantFrom('00', '01', '2b', '80'), { minLength: keyLength, maxLength: keyLength })
        .map((bytes) => bytes.join(''));
      const anyValue = fc
        .uint8Array({ minLength: 1, maxLength: 300, size: 'max' })
        .map((bytes) => toHex(bytes));
      return fc.tuple(
        fc.uniqueArray(fc.tuple(anyKey, anyValue), { minLength: 1, maxLength: 6, selector: ([key]) => key }),
        anyKey,
      );
    });
    const property = fc.asyncProperty(
      anyCase,
      fc.array(anyByteEdits, { minLength: 20, maxLength: 20 }),
      async ([entries, other], mutations) => {
        const trie = trieOf(model, entries);
        for (const key of [entries[0][0], other]) {
          const value = new Map(entries).get(key) ?? null;
          const claim = {
            ...model,
            root: trie.root,
            key,
            value,
            proof: trie.prove(hex(key)),
            keyLength: key.length / 2,
            valueLength: value ? value.length / 2 : 1,
          };
          expect(value ? [value] : [null, 'INCOMPLETE_PROOF AMBIGUOUS_KEY']).toContain(await outcome(claim));
          const plain = referenceVerify(model, trie.root, hex(key), claim.proof, hex(value ?? ''));
          expect(plain && toHex(plain)).toBe(value);
          for (const edits of mutations) {
            const got = await outcome({ ...claim, proof: mutate(claim.proof, edits) });
            if (got !== value) expect(got).toMatch(/^(INVALID_PROOF|INCOMPLETE_PROOF|LIMIT_EXCEEDED) /);
          }
        }
      },
    );
    await fc.assert(property, { numRuns: 20 });
  },
  60_000,
);
