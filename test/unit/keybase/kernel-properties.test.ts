import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { proveInclusionExtension, proveLookup } from '../../../src/devnet/keybase/prover.js';
import { Tree } from '../../../src/devnet/keybase/tree.js';
import {
  blind,
  hashNode,
  hashOf,
  referenceVerify,
  referenceVerifyExtension,
} from '../../reference/keybase.js';
import { anyByteEdits, mutate } from '../../support/mutate.js';
import { digest, extensionOutcome, outcome, pack, shown, sparseHistory } from './kernel-support.js';

const anyConfig = fc
  .record({
    bitsPerLevel: fc.constantFrom(1, 2, 3, 4, 6, 8),
    maxValuesPerLeaf: fc.constantFrom(1, 2, 5, 20),
    keyLength: fc.constantFrom(1, 3, 16, 33),
  })
  .filter(({ bitsPerLevel, keyLength }) => (8 * keyLength) % bitsPerLevel === 0);

/** Keys differ in their first and last bytes only, so paths get long. */
const anyWorld = fc
  .tuple(
    anyConfig,
    fc.array(fc.tuple(fc.nat(255), fc.uint8Array()), { maxLength: 24 }),
    fc.nat(255),
    fc.boolean(),
  )
  .map(([config, entries, asked, askPresent]) => {
    const keyOf = (n: number) => new Uint8Array(config.keyLength).fill(n & 0xc0, 0, 1).fill(n, -1);
    const tree = new Tree(config);
    tree.commit();
    tree.commit(entries.map(([n, value]) => [keyOf(n), value]));
    tree.commit();
    const n = askPresent && entries.length ? entries[asked % entries.length][0] : asked;
    const value = new Map(entries).get(n) ?? null;
    const claim = { root: tree.at(3).root, key: keyOf(n), proof: proveLookup(tree, 3, keyOf(n)), config };
    return { tree, claim, value };
  });

const anySpan = fc
  .tuple(fc.bigInt(0n, 2n ** 63n - 2n), fc.bigInt(0n, 2n ** 63n - 2n), fc.nat(62), fc.nat(62))
  .map(([a, b, x, y]) => [1n + (a >> BigInt(x)), 1n + (b >> BigInt(y))].sort((p, q) => (p < q ? -1 : 1)));

test('honest lookups and inclusion-extensions give what the tree holds, in any configuration', () =>
  fc.assert(
    fc.asyncProperty(anyWorld, async ({ tree, claim, value }) => {
      const { root, key, proof, config } = claim;
      expect(await outcome(claim)).toBe(shown(value));
      expect(shown(referenceVerify(root, key, proof, config).value)).toBe(shown(value));
      const ends = { from: { seqno: 1, root: tree.at(1).root }, to: { seqno: 3, root } };
      expect(
        await extensionOutcome({ ...ends, key, config, ...proveInclusionExtension(tree, 1, 3, key) }),
      ).toBe(shown(value));
    }),
    { numRuns: 150 },
  ));

test('no edit of a lookup gives another answer, or one that the reference refuses', () =>
  fc.assert(
    fc.asyncProperty(
      anyWorld,
      fc.array(anyByteEdits, { minLength: 40, maxLength: 40 }),
      async ({ claim, value }, attempts) => {
        for (const edits of attempts) {
          const proof = mutate(claim.proof, edits);
          const found = await outcome({ ...claim, proof });
          if (found.startsWith('INVALID_PROOF')) continue;
          expect(found).toBe(shown(value));
          expect(shown(referenceVerify(claim.root, claim.key, proof, claim.config).value)).toBe(found);
        }
      },
    ),
    { numRuns: 80 },
  ));

test("a key's proof never gives a wrong answer for another key", () =>
  fc.assert(
    fc.asyncProperty(anyWorld, async ({ tree, claim }) => {
      for (const [key, value] of tree.at(3).state.entries.values()) {
        const found = await outcome({ ...claim, key });
        if (!found.startsWith('INVALID_PROOF')) expect(found).toBe(shown(value));
      }
    }),
    { numRuns: 60 },
  ));

test('honest extensions verify between any 63-bit seqnos', () =>
  fc.assert(
    fc.asyncProperty(anySpan, async ([first, last]) => {
      const { plain, withKey, proven } = sparseHistory(first, last);
      expect(await extensionOutcome(plain)).toBe('extends');
      expect(await extensionOutcome(withKey)).toBe(proven);
      referenceVerifyExtension(plain.from, plain.to, plain.proof);
    }),
    {
      numRuns: 40,
      examples: [
        [[1n, 2n ** 63n - 1n]],
        [[2n ** 32n - 1n, 2n ** 32n + 1n]],
        [[2n ** 63n - 2n, 2n ** 63n - 1n]],
        [[255n, 65536n]],
      ],
    },
  ));

test('no edit of an extension links a root that is not an ancestor, or proves another value', async () => {
  const histories = [
    [1n, 2n],
    [7n, 7n],
    [11n, 30n],
    [129n, 70_000n],
  ].map(([first, last]) => sparseHistory(first, last));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...histories), anyByteEdits, async ({ plain, withKey }, edits) => {
      const proof = mutate(plain.proof, edits);
      const found = await extensionOutcome({ ...plain, proof });
      if (found === 'extends') referenceVerifyExtension(plain.from, plain.to, proof);
      else expect(found).toMatch(/^INVALID_PROOF/);

      const from = { ...plain.from, root: digest('rewritten') };
      const keyed = { ...withKey, proof: mutate(withKey.proof, edits) };
      for (const lie of [
        { ...plain, proof, from },
        { ...keyed, from },
        { ...keyed, value: '00' },
        { ...keyed, value: null },
      ])
        expect(await extensionOutcome(lie)).toMatch(/^INVALID_PROOF/);
    }),
    { numRuns: 1000 },
  );
});

test('values, keys and add-ons of every length form are hashed as msgpack writes them', async () => {
  const lengths = [...Array(260).keys(), 65_535, 65_536];
  for (const length of lengths) {
    const filled = (size: number) => new Uint8Array(size).map((_, i) => i + length);
    const [key, value, addOns, secret] = [
      filled(length || 1),
      filled(length),
      filled(length),
      digest(length),
    ];
    const metadata = [1, 1, length, hashNode(2, [[key, blind(secret, value)]]), null, addOns];
    const proof = pack([value, [secret, null, null, metadata]]);
    expect(await outcome({ root: hashOf(metadata), key, proof, config: { keyLength: key.length } })).toBe(
      `value ${toHex(value)}`,
    );
  }
});

test('a node of 65,536 children verifies', async () => {
  const config = { bitsPerLevel: 16, maxValuesPerLeaf: 1, keyLength: 2 };
  const tree = new Tree(config);
  const key = Uint8Array.of(0xfe, 0xdc);
  tree.commit([
    [key, key],
    [Uint8Array.of(0, 1), key],
  ]);
  expect(await outcome({ root: tree.at(1).root, key, proof: proveLookup(tree, 1, key), config })).toBe(
    'value fedc',
  );
});
