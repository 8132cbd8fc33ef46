import { sha256 } from '@noble/hashes/sha2.js';
import { inlineEngine } from 'merklight';
import { verify, verifyExtension } from 'merklight/keybase';
import { concat, equalBytes, utf8 } from '../../../src/common/bytes.js';
import { proveExtension, proveLookup } from '../../../src/devnet/keybase/prover.js';
import { Tree } from '../../../src/devnet/keybase/tree.js';
import { PRODUCTION, referenceVerify, referenceVerifyExtension } from '../../reference/keybase.js';
import { calling, each, inBatches, type Contest } from '../support/contest.js';
import { countBlocks } from '../support/count-blocks.js';
import { totalWork, type Work } from '../support/floor.js';
import { atMost, format, median, type Row, type Suite } from '../support/suite.js';
import { ratio, runner, takeTurns } from '../support/turns.js';
import { CLAIMS, compareVerifiers, raceRows, roundsOf } from '../support/verifiers.js';

interface Inclusion {
  root: Uint8Array;
  key: Uint8Array;
  proof: Uint8Array;
  expected: Uint8Array;
  work: Work;
}

interface Extension {
  from: { seqno: number; root: Uint8Array };
  to: { seqno: number; root: Uint8Array };
  proof: Uint8Array;
  work: Work;
}

interface Inputs {
  inclusions: Inclusion[];
  extensions: { gap: number; claims: Extension[] }[];
}

const WARM_UP_ROUNDS = 3;
const ROUNDS = 9;
const BATCH = 200;

/** The inputs are kept with numbers for seqnos; the verifiers take bigints. */
const withBigints = <Ends extends Pick<Extension, 'from' | 'to'>>(claim: Ends) => ({
  ...claim,
  from: { ...claim.from, seqno: BigInt(claim.from.seqno) },
  to: { ...claim.to, seqno: BigInt(claim.to.seqno) },
});

const inclusionContest = (claims: Inclusion[]): Contest<Inclusion> => ({
  name: 'Keybase inclusion',
  ...roundsOf(claims),
  verify: ({ root, key, proof }, options) => verify({ root, key, proof }, options),
  isRight: ({ expected }, { value }) => value !== null && equalBytes(value, expected),
  peers: [
    {
      name: '@noble/hashes',
      speedUp: 4,
      run: each(({ root, key, proof }) => referenceVerify(root, key, proof)),
    },
  ],
});

const extensionContest = ({ gap, claims }: Inputs['extensions'][0]): Contest => ({
  name: `Keybase extension by ${gap.toLocaleString('en-US')}`,
  batches: inBatches(claims.map(withBigints), BATCH),
  warmUps: WARM_UP_ROUNDS,
  verify: verifyExtension,
  // A refusal throws.
  isRight: (_, result) => result === undefined,
  peers: [
    {
      name: '@noble/hashes',
      speedUp: 4,
      run: each(({ from, to, proof }) => referenceVerifyExtension(from, to, proof)),
    },
  ],
});

const shortestAndLongest = (extensions: Inputs['extensions']) =>
  [extensions[0], extensions.at(-1)!].map(extensionContest);

/** Both gaps run in every round, so that they share the machine's load. */
async function measureGrowth(ends: Contest[]): Promise<Row> {
  const engine = inlineEngine();
  const [short, long] = ends.map((end) =>
    runner(end.name, ([round]: number[]) => calling(end, engine)(end.batches[round])),
  );
  const rounds = ends[0].batches.map((_, round) => [round]);
  await takeTurns([short, long], rounds, WARM_UP_ROUNDS, (name, _, results) => {
    if (results.length !== BATCH) throw new Error(`${name} ran out of proofs.`);
  });
  engine.close();
  const [few, many] = ends.map(({ batches }) => totalWork(batches.flat()).sha512!);
  return atMost(
    'Extension: time at the longest gap over the shortest, against the ratio of their blocks',
    ratio(long, short),
    Number((many / few).toFixed(1)),
    '×',
  );
}

export default {
  generate() {
    const digest = (text: string) => sha256(utf8(text));
    // Shaped like production's: a team ID, and the tail of its hidden chain.
    const entry = (i: number): [Uint8Array, Uint8Array] => [
      digest(`team ${i}`).slice(0, 16),
      concat(
        Uint8Array.of(1, 0x91, 0x81, 17, 0x83, 0xa1, 0x68, 0xc4, 32),
        digest(`link ${i}`),
        Uint8Array.of(0xa1, 0x73, 1 + (i % 100), 0xa1, 0x74, 17),
      ),
    ];
    const teams = new Tree(PRODUCTION);
    teams.commit(Array.from({ length: 100_000 }, (_, i) => entry(i)));
    const inclusions = Array.from({ length: CLAIMS }, (_, i) => {
      const [key, expected] = entry(i);
      const [{ root }, proof] = [teams.at(1), proveLookup(teams, 1, key)];
      const work = { sha512: countBlocks('sha512', () => referenceVerify(root, key, proof)) };
      return { root, key, proof, expected, work };
    });

    const starts = 100_000;
    const history = new Tree(PRODUCTION);
    history.commit([entry(0)]);
    while (history.seqno < 1_000_000 + starts) history.commit();
    const end = (seqno: number) => ({ seqno, root: history.at(seqno).root });
    const extensions = [10, 100, 1000, 10_000, 100_000, 1_000_000].map((gap) => ({
      gap,
      claims: Array.from({ length: (WARM_UP_ROUNDS + ROUNDS) * BATCH }, (_, i) => {
        // A stride that shares no factor with `starts` gives distinct, well spread seqnos.
        const from = 1 + ((i * 61_803) % starts);
        const claim = {
          from: end(from),
          to: end(from + gap),
          proof: proveExtension(history, from, from + gap),
        };
        const ends = withBigints(claim);
        const sha512 = countBlocks('sha512', () => referenceVerifyExtension(ends.from, ends.to, claim.proof));
        return { ...claim, work: { sha512 } };
      }),
    }));
    return { inclusions, extensions };
  },

  contests: ({ inclusions, extensions }) => [inclusionContest(inclusions), ...shortestAndLongest(extensions)],

  async measure({ inclusions, extensions }) {
    const rows: Row[] = [
      {
        what: 'Inclusion proof size, bytes',
        figure: format(median(inclusions.map(({ proof }) => proof.length))),
      },
      ...(await compareVerifiers([inclusionContest(inclusions)])),
    ];
    for (const extension of extensions) rows.push(...(await raceRows(extensionContest(extension))));
    return [...rows, await measureGrowth(shortestAndLongest(extensions))];
  },
} satisfies Suite<Inputs>;
