import { sha256 } from '@noble/hashes/sha2.js';
import { verify } from 'merklight/unitrie';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { buildTrie, referenceVerify } from '../../reference/unitrie.js';
import type { Suite } from '../support/suite.js';
import { CLAIMS, compareVerifiers } from '../support/verifiers.js';

/** Proxima's parameters. */
const MODEL = { arity: 16, hashSize: 32 } as const;

export default {
  generate() {
    const entries = Array.from({ length: Math.max(CLAIMS, 20_000) }, (_, i) => [
      sha256(utf8(`key ${i}`)),
      sha256(utf8(`value ${i}`)),
    ]);
    const { root, prove } = buildTrie(MODEL, [[utf8(''), utf8('identity')], ...entries]);
    return entries.slice(0, CLAIMS).map(([key, value]) => ({ root, key, value, proof: prove(key) }));
  },

  measure: (claims) =>
    compareVerifiers({
      claims,
      verify: ({ root, key, value, proof }, options) =>
        verify({ root, key, value, proof, arity: 16, hashSize: 32, valueLength: 32 }, options),
      isRight: (claim, { value }) => value !== null && equalBytes(value, claim.value),
      peers: [
        {
          name: '@noble/hashes',
          speedUp: 4,
          verify: ({ root, key, value, proof }) => ({
            value: referenceVerify(MODEL, root, key, proof, value),
          }),
        },
      ],
    }),
} satisfies Suite<Record<'root' | 'key' | 'value' | 'proof', Uint8Array>[]>;
