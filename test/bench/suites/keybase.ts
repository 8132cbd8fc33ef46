import { sha256 } from '@noble/hashes/sha2.js';
import { inlineEngine } from 'merklight';
import { verify, verifyExtension } from 'merklight/keybase';
import { concat, equalBytes, utf8 } from '../../../src/common/bytes.js';
import { proveExtension, proveLookup } from '../../../src/devnet/keybase/prover.js';
import { Tree } from '../../../src/devnet/keybase/tree.js';
import {
  PRODUCTION,
  referenceVerify,
  referenceVerifyExtension,
  skipPath,
  skips,
} from '../../reference/keybase.js';
import { atLeast, atMost, format, median, type Row, type Suite } from '../support/suite.js';
import { inSequence, ratio, runner, takeTurns, timeRows } from '../support/turns.js';
import { CLAIMS, compareVerifiers } from '../support/verifiers.js';

interface Inclusion {
  root: Uint8Array;
  key: Uint8Array;
  proof: Uint8Array;
  expected: Uint8Array;
}

interface Extension {
  from: { seqno: number; root: Uint8Array };
  to: { seqno: number; root: Uint8Array };
  proof: Uint8Array;
}

interface Inputs {
  inclusions: Inclusion[];
  extensions: { gap: number; claims: Extension[] }[];
}

const WARM_UP_ROUNDS = 3;
const ROUNDS = 9;
const BATCH = 200;

const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

/** The SHA-512 blocks that the schedule calls for: at each step, its skip list and one block of metadata. */
const scheduledBlocks = ({ from, to }: Extension) =>
  skipPath(BigInt(from.seqno), BigInt(to.seqno)).reduce(
    (sum, seqno) => sum + 1 + Math.ceil((34 * skips(seqno).length + 18) / 128),
    0,
  );

async function measureExtensions(extensions: Inputs['extensions']): Promise<Row[]> {
  const engine = inlineEngine();
  const ours = (claim: any) => verifyExtension(claim, { engine });
  const gaps = extensions.map(({ gap, claims }) => {
    const ready = claims.map(({ from, to, proof }) => ({
      from: { ...from, seqno: BigInt(from.seqno) },
      to: { ...to, seqno: BigInt(to.seqno) },
      proof,
    }));
    const name = `Extension by ${gap.toLocaleString('en-US')}`;
    const batchOf = ([round]: number[]) => ready.slice(round * BATCH, (round + 1) * BATCH);
    return {
      name,
      blocks: mean(claims.map(scheduledBlocks)),
      bytes: mean(claims.map(({ proof }) => proof.length)),
      theirs: runner(`${name}: @noble/hashes`, (round: number[]) =>
        batchOf(round).map(({ from, to, proof }) => referenceVerifyExtension(from, to, proof)),
      ),
      single: runner(`${name}: merklight, one by one`, (round: number[]) => inSequence(ours)(batchOf(round))),
      batched: runner(`${name}: merklight, as a batch`, (round: number[]) =>
        Promise.all(batchOf(round).map(ours)),
      ),
    };
  });
  // Every gap runs in every round, so that they share the machine's load. A refusal throws.
  await takeTurns(
    gaps.flatMap(({ theirs, single, batched }) => [theirs, single, batched]),
    Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, (_, round) => [round]),
    WARM_UP_ROUNDS,
    (name, _, results) => {
      if (results.length !== BATCH) throw new Error(`${name} ran out of proofs.`);
    },
  );
  engine.close();

  const [first, last] = [gaps[0], gaps.at(-1)!];
  return [
    ...gaps.flatMap(({ name, blocks, bytes, theirs, single, batched }) => [
      {
        what: `${name}: bytes; hash blocks by the schedule`,
        figure: `${Math.round(bytes)}; ${format(blocks)}`,
      },
      ...timeRows([theirs, single], BATCH, 'a proof'),
      atLeast(`${name}: speed-up, one by one`, ratio(theirs, single), 4, '×'),
      atLeast(`${name}: speed-up, as a batch`, ratio(theirs, batched), 4, '×'),
    ]),
    atMost(
      "Extension: time at the longest gap over the shortest, against the schedule's ratio",
      ratio(last.single, first.single),
      Number((last.blocks / first.blocks).toFixed(1)),
      '×',
    ),
  ];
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
      return { root: teams.at(1).root, key, proof: proveLookup(teams, 1, key), expected };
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
        return { from: end(from), to: end(from + gap), proof: proveExtension(history, from, from + gap) };
      }),
    }));
    return { inclusions, extensions };
  },

  async measure({ inclusions, extensions }) {
    const rows = await compareVerifiers({
      claims: inclusions,
      verify: ({ root, key, proof }, options) => verify({ root, key, proof }, options),
      isRight: ({ expected }, { value }) => value !== null && equalBytes(value, expected),
      peers: [
        {
          name: '@noble/hashes',
          speedUp: 4,
          verify: ({ root, key, proof }) => referenceVerify(root, key, proof),
        },
      ],
    });
    return [
      {
        what: 'Inclusion proof size, bytes',
        figure: format(median(inclusions.map(({ proof }) => proof.length))),
      },
      ...rows,
      ...(await measureExtensions(extensions)),
    ];
  },
} satisfies Suite<Inputs>;
