import { expect, test } from 'vitest';
import { utf8 } from '../../../src/common/bytes.js';
import { inlineEngine } from '../../../src/index.js';
import { verify } from '../../../src/systems/unitrie/index.js';
import { buildTrie } from '../../reference/unitrie.js';

// No byte is zero, so whatever is left behind in BLAKE2b's last block changes a digest.
test.each([20, 32] as const)(
  'values of every length up to three blocks, at hash size %i',
  async (hashSize) => {
    const engine = inlineEngine();
    const model = { arity: 16, hashSize } as const;
    const key = utf8('key');
    for (let valueLength = 3 * 128 + 1; valueLength > 0; valueLength--) {
      const value = Uint8Array.from({ length: valueLength }, (_, i) => 1 + (i % 255));
      const { root, prove } = buildTrie(model, [
        [utf8(''), utf8('identity')],
        [key, value],
      ]);
      const claim = { ...model, root, key, keyLength: key.length, value, valueLength, proof: prove(key) };
      expect(await verify(claim, { engine })).toEqual({ value });
    }
    engine.close();
  },
);
