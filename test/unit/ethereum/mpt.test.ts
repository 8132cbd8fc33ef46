import { MerklePatriciaTrie, createMerkleProof } from '@ethereumjs/mpt';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyByteEdits, anyEdit, editList, mutate } from '../../support/mutate.js';
import '../../support/seed.js';
import { hasVectors } from '../../support/vectors.js';
import { bytes, hex, keccak, outcome, shown } from './kernel-support.js';
import { TRIE_FILES, trieCases } from './trie-vectors.js';

async function trieOf(pairs: (readonly [Uint8Array, Uint8Array | null])[]) {
  const trie = new MerklePatriciaTrie();
  for (const [key, value] of pairs) await trie.put(key, value);
  return trie;
}

// Few distinct bytes and short values give shared prefixes, values in branches and embedded nodes.
const anyKey = fc
  .array(fc.constantFrom(0x00, 0x01, 0x10, 0x1f, 0xff), { minLength: 1, maxLength: 4 })
  .map((key) => Uint8Array.from(key));
const anyValue = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 3 }),
  fc.uint8Array({ minLength: 24, maxLength: 70, size: 'max' }),
);
const anyPairs = fc.array(fc.tuple(anyKey, anyValue), { minLength: 1, maxLength: 24, size: 'max' });

test.skipIf(!hasVectors).each(TRIE_FILES)('proves every key of %s under its published root', async (file) => {
  for (const { root, writes } of trieCases(file)) {
    const trie = await trieOf(writes);
    for (const [key, value] of new Map(writes.map(([key, value]) => [hex(key), value]))) {
      const proof = await createMerkleProof(trie, bytes(key));
      expect(await outcome(bytes(root), bytes(key), proof)).toBe(shown(value));
    }
  }
});

test('random tries agree with @ethereumjs/mpt', () =>
  fc.assert(
    fc.asyncProperty(anyPairs, fc.array(anyKey), async (pairs, others) => {
      const trie = await trieOf(pairs);
      for (const key of [...pairs.map(([key]) => key), ...others]) {
        const [proof, expected] = [await createMerkleProof(trie, key), shown(await trie.get(key))];
        expect(await outcome(trie.root(), key, proof)).toBe(expected);
        const hashed = proof.filter((node, i) => i === 0 || node.length >= 32);
        expect(await outcome(trie.root(), key, hashed)).toBe(expected);
        expect(await outcome(trie.root(), key, hashed.slice(0, -1))).toBe('INCOMPLETE_PROOF KEY_LEFT_OUT');
      }
    }),
    { numRuns: 40 },
  ));

test('no edit of a proof gives a wrong answer, and no edit under its own hash traps', async () => {
  const pairs = fc.sample(fc.tuple(anyKey, anyValue), 60);
  const trie = await trieOf(pairs);
  const keys = [...pairs.map(([key]) => key), ...fc.sample(anyKey, 30)];
  const claims = [];
  for (const key of keys) {
    claims.push({ key, proof: await createMerkleProof(trie, key), truth: shown(await trie.get(key)) });
  }
  const anyClaim = fc.constantFrom(...claims);
  const anyListEdit = anyEdit(fc.constantFrom(...claims.flatMap(({ proof }) => proof)));
  await fc.assert(
    fc.asyncProperty(
      anyClaim,
      anyClaim,
      fc.nat(),
      anyByteEdits,
      anyListEdit,
      async (claim, other, at, edits, listEdit) => {
        const { key, proof, truth } = claim;
        const node = mutate(proof[at % proof.length], edits);
        for (const nodes of [proof.with(at % proof.length, node), editList(proof, listEdit), other.proof]) {
          expect([
            truth,
            'INVALID_PROOF ROOT_MISMATCH',
            'INVALID_PROOF HASH_MISMATCH',
            'INCOMPLETE_PROOF KEY_LEFT_OUT',
          ]).toContain(await outcome(trie.root(), key, nodes));
        }
        // Only a node with the right hash reaches the parser.
        expect(await outcome(keccak(node), key, [node])).not.toMatch(/MISMATCH/);
      },
    ),
    { numRuns: 1500 },
  );
});
