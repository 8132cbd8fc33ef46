import { createMPT } from '@ethereumjs/mpt';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { NO_BYTES, toHex } from '../../../src/common/bytes.js';
import { inlineEngine } from '../../../src/index.js';
import { lookup } from '../../../src/systems/ethereum/kernel.js';
import { buildTrie } from '../../../src/systems/ethereum/trie-root.js';
import { hasVectors } from '../../support/vectors.js';
import { TRIE_FILES, trieCases } from './trie-vectors.js';

const engine = inlineEngine();
afterAll(() => engine.close());

describe('buildTrie', () => {
  it.skipIf(!hasVectors).each(TRIE_FILES)('gives the roots of %s', (file) => {
    for (const { root, writes } of trieCases(file)) {
      expect(`0x${toHex(buildTrie(writes.map(([key, value]) => [key, value ?? NO_BYTES])).root)}`).toBe(root);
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
