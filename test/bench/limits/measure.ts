import { type Row, format, median } from '../support/suite.js';
import { type Limit, outcomeOf } from './limit.js';

/** Linear cost gives 4 from a quarter of the limit to all of it, and quadratic cost 16. */
const MOST_GROWTH = 8;
/** A call is repeated for about this long. */
const BUDGET_MS = 80;

/** Processor time where the host tells it, so that other load on the machine moves the ratios less. */
function clock() {
  const usage = globalThis.process?.cpuUsage();
  return usage ? (usage.user + usage.system) / 1000 : performance.now();
}

/** Milliseconds for one call. Throws unless it ends as `expected` says. */
async function time({ name, prepare }: Limit, size: number, expected: string | RegExp) {
  const call = await prepare(size);
  const rounds: number[] = [];
  for (let spent = 0, calls = 1; spent < BUDGET_MS * (rounds.length < 3 ? 4 : 1);) {
    const start = clock();
    for (let i = 0; i < calls; i++) {
      const outcome = await outcomeOf(call);
      if (!outcome.match(expected === 'ok' ? /^ok$/ : expected))
        throw new Error(`${name} at ${size}: ${outcome}`);
    }
    const elapsed = clock() - start;
    rounds.push(elapsed / calls);
    spent += elapsed;
    // Clocks are coarse.
    if (elapsed < 10) calls *= 2;
  }
  return median(rounds.slice(rounds.length >> 1));
}

export async function measureLimit(limit: Limit): Promise<Row> {
  const { name, most, within, past } = limit;
  // To warm up.
  await time(limit, Math.ceil(most / 8), within);
  const costs = [];
  for (const part of [4, 2, 1]) costs.push(await time(limit, Math.floor(most / part), within));
  const refusal = await time(limit, most + 1, past);
  const growth = costs[2] / costs[0];
  const ms = (value: number) => String(Number(value.toPrecision(2)));
  return {
    what: `${name}, ${most}`,
    figure: `${costs.map(ms).join(' / ')} ms, growth ${format(growth)}×; refused in ${ms(refusal)} ms`,
    target: { text: `at most ${MOST_GROWTH}×`, met: growth <= MOST_GROWTH },
  };
}
