import { sha256 } from '@noble/hashes/sha2.js';
import { verify } from 'merklight/unitrie';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { buildTrie, referenceVerify } from '../../reference/unitrie.js';
import { each, type Contest } from '../support/contest.js';
import { countBlocks } from '../support/count-blocks.js';
import type { Work } from '../support/floor.js';
import type { Suite } from '../support/suite.js';
import { CLAIMS, compareVerifiers, roundsOf } from '../support/verifiers.js';

type Claim = Record<'root' | 'key' | 'value' | 'proof', Uint8Array> & { work: Work };

/** Proxima's parameters. */
const MODEL = { arity: 16, hashSize: 32 } as const;

const contests = (claims: Claim[]): Contest<Claim>[] => [
  {
    name: 'unitrie proof',
    ...roundsOf(claims),
    verify: ({ root, key, value, proof }, options) =>
      verify({ root, key, value, proof, arity: 16, hashSize: 32, valueLength: 32 }, options),
    isRight: (claim, { value }) => value !== null && equalBytes(value, claim.value),
    peers: [
      {
        name: '@noble/hashes',
        speedUp: 4,
        run: each(({ root, key, value, proof }) => ({
          value: referenceVerify(MODEL, root, key, proof, value),
        })),
      },
    ],
  },
];

export default {
  generate() {
    const entries = Array.from({ length: Math.max(CLAIMS, 20_000) }, (_, i) => [
      sha256(utf8(`key ${i}`)),
      sha256(utf8(`value ${i}`)),
    ]);
    const { root, prove } = buildTrie(MODEL, [[utf8(''), utf8('identity')], ...entries]);
    return entries.slice(0, CLAIMS).map(([key, value]) => {
      const proof = prove(key);
      const work = { blake2b: countBlocks('blake2b', () => referenceVerify(MODEL, root, key, proof, value)) };
      return { root, key, value, proof, work };
    });
  },

  contests,

  measure: (claims) => compareVerifiers(contests(claims)),
} satisfies Suite<Claim[]>;
