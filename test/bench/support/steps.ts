import { standing } from './contest.js';
import type { Suite } from './suite.js';

export type Step = 'table' | 'measure' | 'before' | 'after';

/** What a host is asked to do with a suite: its standings for `table`, and else its rows. */
export async function runStep(suite: Suite<unknown>, step: Step, inputs: unknown) {
  if (step === 'measure') return suite.measure(inputs);
  if (step !== 'table') return (await suite.reload?.[step](inputs)) ?? [];
  const standings = [];
  for (const contest of await suite.contests!(inputs)) standings.push(await standing(contest));
  return standings;
}
