import { sha256 } from '@noble/hashes/sha2.js';
import { inlineEngine } from 'merklight';
import { verify } from 'merklight/flow';
import { equalBytes, utf8 } from '../../../src/common/bytes.js';
import { encodeProof, proofFields, referenceVerify, rootOf } from '../../reference/flow.js';
import { atLeast, type Suite } from '../support/suite.js';
import { inSequence, ratio, runner, takeTurns, timeRows } from '../support/turns.js';

type Claim = Record<'root' | 'path' | 'proof' | 'expected', Uint8Array>;

// A present value costs 257 hashes, so the batches are smaller than in other suites.
const [WARM_UP_ROUNDS, ROUNDS, BATCH] = [2, 9, 150];

export default {
  /** Present values, 28 steps down, as in a tree of some hundred million registers. */
  generate() {
    const digest = (text: string) => sha256(utf8(text));
    return Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, (_, round) =>
      Array.from({ length: BATCH }, (_, i) => {
        const [path, expected] = [digest(`path ${round} ${i}`), digest(`value ${round} ${i}`)];
        const siblings = Array.from({ length: 28 }, (_, depth) => digest(`${round} ${i} ${depth}`));
        const proof = encodeProof(proofFields(path, expected, siblings));
        return { root: rootOf(path, expected, siblings), path, proof, expected };
      }),
    );
  },

  async measure(batches) {
    const engine = inlineEngine();
    const ours = ({ root, path, proof }: Claim) => verify({ root, path, proof }, { engine });
    const theirs = runner('@noble/hashes', (batch: Claim[]) =>
      batch.map(({ root, path, proof }) => referenceVerify(root, path, proof)),
    );
    const single = runner('merklight in-thread, awaited one by one', inSequence(ours));
    const batched = runner('merklight in-thread, as a batch', (batch: Claim[]) =>
      Promise.all(batch.map(ours)),
    );
    await takeTurns([theirs, single, batched], batches, WARM_UP_ROUNDS, (name, batch, results: any[]) => {
      if (!batch.every(({ expected }, i) => equalBytes(results[i].value, expected)))
        throw new Error(`Wrong result from ${name}.`);
    });
    engine.close();
    return [
      ...timeRows([theirs, single, batched], BATCH, 'a proof'),
      atLeast('Speed-up over @noble/hashes, one by one', ratio(theirs, single), 4, '×'),
      atLeast('Speed-up over @noble/hashes, as a batch', ratio(theirs, batched), 4, '×'),
    ];
  },
} satisfies Suite<Claim[][]>;
