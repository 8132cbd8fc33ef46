import { createMPT } from '@ethereumjs/mpt';
import { keccak_256 } from '@noble/hashes/sha3.js';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { toHex, utf8 } from '../../../src/common/bytes.js';
import { toBytes } from '../../../src/common/input.js';
import { inlineEngine } from '../../../src/index.js';
import { lookup } from '../../../src/systems/ethereum/kernel.js';
import { buildTrie } from '../../../src/systems/ethereum/trie-root.js';
import { hasVectors, vector } from '../../support/vectors.js';

const engine = inlineEngine();
afterAll(() => engine.close());
const bytes = (text: string | null) => (text?.startsWith('0x') ? toBytes(text, 'text') : utf8(text ?? ''));

describe('buildTrie', () => {
  it
    .skipIf(!hasVectors)
    .each([
      'trietest',
      'trietest_secureTrie',
      'trieanyorder',
      'trieanyorder_secureTrie',
      'hex_encoded_securetrie_test',
    ])('gives the roots of %s', (file) => {
    for (const { in: given, root } of Object.values<any>(vector(`ethereum/trie/${file}.json`))) {
      const pairs: [string, string | null][] = Array.isArray(given) ? given : Object.entries(given);
      const path = (key: string) => (/secure/i.test(file) ? keccak_256(bytes(key)) : bytes(key));
      expect(`0x${toHex(buildTrie(pairs.map(([key, value]) => [path(key), bytes(value)])).root)}`).toBe(root);
    }
  });

  it('agrees with @ethereumjs/mpt, and its proofs pass the kernel', async () => {
    const path = fc
      .array(fc.constantFrom(0, 1, 16, 255), { minLength: 1, maxLength: 3 })
      .map((list) => Uint8Array.from(list));
    const entries = fc.array(fc.tuple(path, fc.uint8Array({ minLength: 1, maxLength: 40 })), {
      maxLength: 20,
    });
    const property = fc.asyncProperty(entries, path, async (pairs, other) => {
      const [ours, theirs] = [buildTrie(pairs), await createMPT()];
      for (const [key, value] of pairs) await theirs.put(key, value);
      expect(ours.root).toEqual(theirs.root());
      for (const key of [other, ...pairs.map(([key]) => key)]) {
        expect(await lookup(engine, ours.root, key, ours.prove(key))).toEqual(await theirs.get(key));
      }
    });
    await fc.assert(property, { numRuns: 40 });
  });
});
