import { expect, test } from 'vitest';
import { type Span, runCampaign } from '../../fuzz/support/campaign.js';
import { describeFailure, table } from '../../fuzz/support/report.js';
import { supervise } from '../../fuzz/support/watchdog.js';
import flawed from './flawed/verifier.js';

const SPAN = { seed: 7, from: 0, runs: 500 };
const run = (name: keyof typeof flawed, span: Span = SPAN) => runCampaign(name, flawed[name], span);
const firstLine = (text: string) => text.split('\n')[0];

test('a sound target passes, and every input is counted', async () => {
  const result = await run('sound');
  expect(result).toMatchObject({ inputs: 500, failures: [] });
  expect(result.accepted + result.refused.INVALID_PROOF).toBe(500);
  expect(result.accepted).toBeLessThan(10);
  expect(table([result])).toMatch(/^sound +500 +0 .* INVALID_PROOF \d+$/m);
});

test.each([
  ['unsound', /^Error: Got /],
  ['untyped', /^SyntaxError/],
  ['trap', /^The kernel trapped/],
  ['escapes', /control characters/],
] as const)('the flaw "%s" is found, and its input replays alone', async (name, problem) => {
  const failure = (await run(name)).failures.at(-1)!;
  expect(failure.problem).toMatch(problem);
  expect(describeFailure(name, failure)).toContain(
    `npm run fuzz -- ${name} --seed 7 --from ${failure.from} --runs 1`,
  );
  const { failures } = await run(name, failure);
  expect(failures.map((each) => firstLine(each.problem))).toEqual([firstLine(failure.problem)]);
});

test('a verifier that bad input leaves broken is found', async () => {
  const [failure] = (await run('poisoned')).failures;
  expect(failure).toMatchObject({
    from: 0,
    runs: 100,
    problem: expect.stringMatching(/^An honest input failed/),
  });
});

test('another seed gives other inputs', async () => {
  const places = async (seed: number) =>
    (await run('untyped', { ...SPAN, seed })).failures.map(({ from }) => from);
  expect(await places(1)).toEqual(await places(1));
  expect(await places(1)).not.toEqual(await places(2));
});

test('the watchdog ends a synchronous loop, and names its input', async () => {
  const { from } = (await run('untyped')).failures[1];
  const job = { ...SPAN, name: 'verifier/loop', from };
  const [{ failures }] = await supervise([job], {
    folder: new URL('flawed/', import.meta.url),
    patienceMs: 300,
  });
  expect(failures).toEqual([{ seed: 7, from, runs: 1, problem: 'It hangs: no answer in 300 ms.' }]);
});
