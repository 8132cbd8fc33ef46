import { expect, test } from 'vitest';
import { findTargets, runCampaign } from '../../fuzz/support/campaign.js';
import { describeFailure } from '../../fuzz/support/report.js';

const seed = Number(process.env.SEED ?? 1);

test.each([...(await findTargets())])('%s', async (name, target) => {
  const runs = target.runs > 100_000 ? 50 : 2;
  const { inputs, failures } = await runCampaign(name, target, { seed, from: 0, runs });
  expect(failures.map((failure) => describeFailure(name, failure))).toEqual([]);
  expect(inputs).toBe(runs);
});
