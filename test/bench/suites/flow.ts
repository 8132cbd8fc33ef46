import { sha256 } from '@noble/hashes/sha2.js';
import { verify } from 'merklight/flow';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { encodeProof, proofFields, referenceVerify, rootOf } from '../../reference/flow.js';
import { each, type Contest } from '../support/contest.js';
import { countBlocks } from '../support/count-blocks.js';
import type { Work } from '../support/floor.js';
import type { Suite } from '../support/suite.js';
import { compareVerifiers } from '../support/verifiers.js';

type Claim = Record<'root' | 'path' | 'proof' | 'expected', Uint8Array> & { work: Work };

// A present value costs 257 hashes, so the batches are smaller than in other suites.
const [WARM_UP_ROUNDS, ROUNDS, BATCH] = [4, 15, 100];

const contests = (batches: Claim[][]): Contest<Claim>[] => [
  {
    name: 'Flow proof',
    batches,
    warmUps: WARM_UP_ROUNDS,
    verify: ({ root, path, proof }, options) => verify({ root, path, proof }, options),
    isRight: ({ expected }, { value }) => equalBytes(value, expected),
    peers: [
      {
        name: '@noble/hashes',
        speedUp: 4,
        run: each(({ root, path, proof }) => referenceVerify(root, path, proof)),
      },
    ],
  },
];

export default {
  /** Present values, 28 steps down, as in a tree of some hundred million registers. */
  generate() {
    const digest = (text: string) => sha256(utf8(text));
    return Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, (_, round) =>
      Array.from({ length: BATCH }, (_, i) => {
        const [path, expected] = [digest(`path ${round} ${i}`), digest(`value ${round} ${i}`)];
        const siblings = Array.from({ length: 28 }, (_, depth) => digest(`${round} ${i} ${depth}`));
        const proof = encodeProof(proofFields(path, expected, siblings));
        const root = rootOf(path, expected, siblings);
        const work = { keccak: countBlocks('keccak', () => referenceVerify(root, path, proof)) };
        return { root, path, proof, expected, work };
      }),
    );
  },

  contests,

  measure: (batches) => compareVerifiers(contests(batches)),
} satisfies Suite<Claim[][]>;
