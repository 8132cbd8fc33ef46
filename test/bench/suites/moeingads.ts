import { sha256 } from '@noble/hashes/sha2.js';
import { verify } from 'merklight/moeingads';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { type Claim as Reply, referenceVerify, treeRootOf } from '../../reference/moeingads.js';
import { entryOf, seal } from '../../unit/moeingads/build.js';
import { each, type Contest } from '../support/contest.js';
import { countBlocks } from '../support/count-blocks.js';
import type { Work } from '../support/floor.js';
import type { Suite } from '../support/suite.js';
import { CLAIMS, compareVerifiers, roundsOf } from '../support/verifiers.js';

type Claim = Reply & { expected: Uint8Array; work: Work };

const contests = (claims: Claim[]): Contest<Claim>[] => [
  {
    name: 'MoeingADS proof',
    ...roundsOf(claims),
    verify,
    isRight: ({ expected }, { value }) => value !== null && equalBytes(value, expected),
    peers: [{ name: '@noble/hashes', speedUp: 4, run: each(referenceVerify) }],
  },
];

export default {
  // Paths of a tree with 2^24 entries. Each has a root of its own, so no hash repeats.
  generate: () =>
    Array.from({ length: CLAIMS }, (_, i) => {
      const expected = sha256(utf8(`value ${i}`));
      const [key, serial] = [expected.slice(0, 8), BigInt(i * 877)];
      const claim = {
        ...seal(entryOf([key, expected, new Uint8Array(8).fill(255)], serial), serial, 13),
        key,
      };
      // A node is 65 bytes. Its second block needs no schedule, so the floor gives it the cheaper function.
      const sha256Tail = countBlocks('sha256', () => treeRootOf(claim.proof)) / 2;
      const blocks = countBlocks('sha256', () => referenceVerify(claim));
      return { ...claim, expected, work: { sha256: blocks - sha256Tail, sha256Tail } };
    }),

  contests,

  measure: (claims) => compareVerifiers(contests(claims)),
} satisfies Suite<Claim[]>;
