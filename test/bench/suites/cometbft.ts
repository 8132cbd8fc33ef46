import { ed25519 } from '@noble/curves/ed25519.js';
import { createClient } from 'merklight';
import { cometbft } from 'merklight/cometbft';
import { oasisDevnet } from 'merklight/devnet';
import { oasis } from 'merklight/oasis';
import { headerHash, validatorsHash } from '../../../src/cometbft/hashes.js';
import { voteSignBytes } from '../../../src/cometbft/sign-bytes.js';
import { verifyStep } from '../../../src/cometbft/verifier.js';
import { signedBlock, signer } from '../../support/signed-blocks.js';
import { each, type Contest } from '../support/contest.js';
import { countBlocks } from '../support/count-blocks.js';
import type { Work } from '../support/floor.js';
import { atMost, type Row, type Suite } from '../support/suite.js';
import { raceRows } from '../support/verifiers.js';

const OPTIONS = { nowMs: 1e6, trustingPeriodMs: 1e9, maxClockDriftMs: 0, rule: { refusesSmallOrder: false } };

const SETS = {
  // The worst case for stopping early: it needs 67 signatures.
  'equal power': () => 1000,
  'power as 1/rank': (rank: number) => Math.round(1e6 / rank),
};
type SetName = keyof typeof SETS;
/** The hashes that a step needs: its header's and, once, its validator set's. */
type Inputs = Record<SetName, Work>;

const signersOf = (name: SetName) =>
  Array.from({ length: 100 }, (_, i) => signer(`${name} ${i}`, BigInt(SETS[name](i + 1))));

/** The fewest signatures that hold more than two thirds of the power. The strongest signers come first. */
function signaturesNeeded(powers: bigint[]) {
  const total = powers.reduce((sum, power) => sum + power);
  let tally = 0n;
  return 1 + powers.findIndex((power) => 3n * (tally += power) > 2n * total);
}

/** Times a whole skipping step, hashes included, against a peer and a floor that are handed the sign bytes of the same votes. */
async function contestOf(name: SetName, inputs: Inputs): Promise<Contest> {
  const signers = signersOf(name);
  const trusted = signedBlock(1, signers);
  const needed = signers.slice(0, signaturesNeeded(signers.map(({ power }) => power)));
  const keys = await Promise.all(
    needed.map(({ key }) => crypto.subtle.importKey('raw', key, 'Ed25519', false, ['verify'])),
  );
  const claims = Array.from({ length: 14 }, (_, i) => {
    const block = signedBlock(10 + i, signers);
    const votes = block.commit.votes.slice(0, needed.length).map((vote, i) => ({
      signature: vote.signature,
      message: voteSignBytes(block.header.chainId, block.commit, vote),
      key: signers[i].key,
    }));
    return { block, votes, work: inputs[name] };
  });
  return {
    name: `CometBFT commit of 100, ${name}`,
    batches: claims.map((claim) => [claim]),
    warmUps: 3,
    verify: ({ block }) => verifyStep(trusted, block, OPTIONS),
    isRight: (_, verdict) => verdict === 'verified',
    peers: [
      {
        name: '@noble/curves',
        speedUp: 4,
        run: each<(typeof claims)[0]>(({ votes }) =>
          votes.every(({ signature, message, key }) => ed25519.verify(signature, message, key)),
        ),
        isRight: (_, accepted) => accepted,
      },
    ],
    // All at once, as ours are, so that the floor has the use of every core too.
    async alsoInFloor([{ votes }]) {
      const verdicts = await Promise.all(
        keys.map((key, i) => crypto.subtle.verify('Ed25519', key, votes[i].signature, votes[i].message)),
      );
      if (verdicts.includes(false)) throw new Error('WebCrypto refused a valid signature.');
    },
  };
}

/** Starts cold, so the count includes the checkpoint's own light block. */
async function countJump(): Promise<Row> {
  const net = oasisDevnet({ validators: 100 });
  const checkpoint = net.checkpoint();
  const tip = net.skip(1_000_000);
  const [primary, witness] = [net.endpoint().url, net.endpoint().url];
  let lightBlocks = 0;
  const fetch = (input: RequestInfo | URL, init?: RequestInit) => {
    const request = new Request(input, init);
    if (request.url.startsWith(primary) && request.url.endsWith('/GetLightBlock')) lightBlocks++;
    return net.fetch(request);
  };
  const client = createClient({
    system: oasis({ endpoints: [primary, witness], fetch }),
    trust: cometbft({ ...checkpoint, trustingPeriodMs: 86_400_000 }),
  });
  try {
    const { height } = await client.sync();
    if (height !== tip.height || lightBlocks === 0) throw new Error('The primary did not lead to the tip.');
    return atMost('Light blocks from the primary for a jump of a million blocks', lightBlocks, 3);
  } finally {
    await client.close();
    net.close();
  }
}

export default {
  generate() {
    const workOf = (name: SetName) => {
      const { header, validators } = signedBlock(10, signersOf(name));
      return { sha256: countBlocks('sha256', () => [headerHash(header), validatorsHash(validators)]) };
    };
    return { 'equal power': workOf('equal power'), 'power as 1/rank': workOf('power as 1/rank') };
  },

  contests: async (inputs) => [await contestOf('equal power', inputs)],

  measure: async (inputs) => [
    ...(await raceRows(await contestOf('equal power', inputs))),
    ...(await raceRows(await contestOf('power as 1/rank', inputs))),
    await countJump(),
  ],
} satisfies Suite<Inputs>;
