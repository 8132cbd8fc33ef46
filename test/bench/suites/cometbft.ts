import { ed25519 } from '@noble/curves/ed25519.js';
import { createClient } from 'merklight';
import { cometbft } from 'merklight/cometbft';
import { oasisDevnet } from 'merklight/devnet';
import { oasis } from 'merklight/oasis';
import { voteSignBytes } from '../../../src/cometbft/sign-bytes.js';
import type { LightBlock } from '../../../src/cometbft/types.js';
import { verifyStep } from '../../../src/cometbft/verifier.js';
import { signedBlock, signer } from '../../support/signed-blocks.js';
import { atLeast, atMost, type Row, type Suite } from '../support/suite.js';
import { inSequence, ratio, runner, takeTurns, timeRows } from '../support/turns.js';

const OPTIONS = { nowMs: 1e6, trustingPeriodMs: 1e9, maxClockDriftMs: 0, rule: { refusesSmallOrder: false } };

/** Times a whole skipping step, hashes included, against a peer that is handed its sign bytes. */
async function compareCommits(name: string, powerAt: (rank: number) => number): Promise<Row[]> {
  const signers = Array.from({ length: 100 }, (_, i) => signer(`${name} ${i}`, BigInt(powerAt(i + 1))));
  const trusted = signedBlock(1, signers);
  const blocks = Array.from({ length: 14 }, (_, i) => signedBlock(10 + i, signers));
  const messages = new Map(
    blocks.map((block) => [
      block,
      block.commit.votes.map((vote) => voteSignBytes(block.header.chainId, block.commit, vote)),
    ]),
  );
  const ours = runner<LightBlock>(
    `merklight, ${name}`,
    inSequence(async (block) => (await verifyStep(trusted, block, OPTIONS)) === 'verified'),
  );
  const noble = runner<LightBlock>(`@noble/curves, ${name}`, (batch) =>
    batch.map((block) =>
      block.commit.votes.every(({ signature }, i) =>
        ed25519.verify(signature, messages.get(block)![i], block.validators[i].key),
      ),
    ),
  );
  await takeTurns(
    [ours, noble],
    blocks.map((block) => [block]),
    3,
    (who, _, [accepted]) => {
      if (!accepted) throw new Error(`${who} refused a valid commit.`);
    },
  );
  return [
    ...timeRows([ours, noble], 1, 'per commit of 100'),
    atLeast(`Speed-up over @noble/curves, ${name}`, ratio(noble, ours), 4, '×'),
  ];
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
  generate: () => null,

  measure: async () => [
    // Equal power is the worst case for stopping early: it needs 67 signatures.
    ...(await compareCommits('equal power', () => 1000)),
    ...(await compareCommits('power as 1/rank', (rank) => Math.round(1e6 / rank))),
    await countJump(),
  ],
} satisfies Suite<null>;
