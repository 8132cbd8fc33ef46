import { sha256 } from '@noble/hashes/sha2.js';
import { verify } from 'merklight/moeingads';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { type Claim, referenceVerify } from '../../reference/moeingads.js';
import { entryOf, seal } from '../../unit/moeingads/build.js';
import type { Suite } from '../support/suite.js';
import { CLAIMS, compareVerifiers } from '../support/verifiers.js';

export default {
  // Paths of a tree with 2^24 entries. Each has a root of its own, so no hash repeats.
  generate: () =>
    Array.from({ length: CLAIMS }, (_, i) => {
      const expected = sha256(utf8(`value ${i}`));
      const [key, serial] = [expected.slice(0, 8), BigInt(i * 877)];
      return {
        ...seal(entryOf([key, expected, new Uint8Array(8).fill(255)], serial), serial, 13),
        key,
        expected,
      };
    }),

  measure: (claims) =>
    compareVerifiers({
      claims,
      verify,
      isRight: ({ expected }, { value }) => value !== null && equalBytes(value, expected),
      peers: [{ name: '@noble/hashes', speedUp: 4, verify: referenceVerify }],
    }),
} satisfies Suite<(Claim & { expected: Uint8Array })[]>;
